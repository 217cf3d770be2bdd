//! Reading and writing by name and by address.

use plcjit::{Error, Value};

use crate::{compile, plc, show};

const SOURCE: &str = "
TYPE Light : (RED, GREEN := 5); Point : STRUCT x, y : INT; END_STRUCT; END_TYPE
VAR_GLOBAL größe : INT := 3; route : ARRAY[-1..1] OF Point; END_VAR
VAR_GLOBAL CONSTANT ORIGIN : Point := (x := 1, y := 2); END_VAR
PROGRAM Main
VAR
    ok : BOOL; flags : DWORD := 16#11223344; level : SINT(-5..5); light : Light; ratio : REAL;
    label : STRING[4] := 'full'; wide : WSTRING[2]; letter : CHAR; wait : TIME; timer : TON;
    grid : ARRAY[1..2, 1..3] OF INT := [1, 2, 3, 4, 5, 6];
    huge : ARRAY[1..3000000] OF BYTE;
    sensor AT %IW1 : INT := 9; lamp AT %QX0.1 : BOOL;
END_VAR
VAR_TEMP scratch : INT; END_VAR
    lamp := sensor < 0;
END_PROGRAM";

#[track_caller]
fn assert_invalid<T: std::fmt::Debug>(outcome: Result<T, Error>, words: &str) {
    assert!(matches!(&outcome, Err(Error::Invalid(message)) if message.contains(words)), "{words:?}: {outcome:?}");
}

#[test]
fn paths_reach_elements_fields_and_bits_in_any_case() {
    let plc = plc(SOURCE);
    assert_eq!(show(&plc, "GRÖSSE main.GRID[2,1] origin.y Main.timer.q Main.level"), "3 4 2 FALSE -5");
    assert_eq!(show(&plc, "Main.flags.2 Main.flags.%X8 Main.flags.%B1 Main.flags.%W1.%B1"), "TRUE TRUE 51 17");
    assert_eq!(plc.get(" Main.grid[ 1, 3 ] ").unwrap(), Value::Integer(3));
}

#[test]
fn a_write_changes_only_its_own_place() {
    let mut plc = plc(SOURCE);
    for (name, literal) in [("route[0].y", "-7"), ("Main.flags.8", "FALSE"), ("Main.flags.%B3", "16#FF")] {
        plc.set(name, literal).unwrap();
    }
    assert_eq!(show(&plc, "route"), "[(x := 0, y := 0), (x := 0, y := -7), (x := 0, y := 0)]");
    assert_eq!(plc.get("Main.flags").unwrap(), Value::Integer(0xFF22_3244));
}

#[test]
fn every_kind_of_literal_can_be_set() {
    let mut plc = plc(SOURCE);
    for (name, literal, shown) in [
        ("Main.ok", "1", "TRUE"),
        ("Main.level", "5", "5"),
        ("Main.light", "green", "GREEN"),
        ("Main.light", "Light#RED", "RED"),
        ("Main.light", "5", "GREEN"),
        ("Main.ratio", "-1.5", "-1.5"),
        ("Main.label", "'é$''", "'é$''"),
        ("Main.wide", "\"温度\"", "'温度'"),
        ("Main.letter", "'x'", "'x'"),
        ("Main.wait", "90s", "T#1m30s"),
        ("%MW0", "-1", "65535"),
    ] {
        plc.set(name, literal).unwrap();
        assert_eq!(show(&plc, name), shown);
    }
}

#[test]
fn a_write_that_would_break_its_type_is_refused() {
    let mut plc = plc(SOURCE);
    for (name, literal, words) in [
        ("Main.ok", "2", "TRUE or FALSE"),
        ("Main.ok", "ture", "did you mean `TRUE`?"),
        ("Main.level", "6", "from -5 to 5"),
        ("Main.level.7", "TRUE", "no parts"),
        ("Main.light", "1", "not a value of Light"),
        ("Main.light", "Other#RED", "did you mean `RED`?"),
        ("Main.flags", "0xff", "did you mean `16#FF`?"),
        ("Main.ratio", "1,5", "did you mean `1.5`?"),
        ("Main.label", "'größe'", "room for 4"),
        ("Main.label", "half", "did you mean `'half'`?"),
        ("Main.letter", "'xy'", "exactly one"),
        ("Main.grid", "1", "`Main.grid[1,1]`"),
        ("route[1]", "1", "`route[1].x`"),
        ("ORIGIN.x", "1", "constant"),
    ] {
        assert_invalid(plc.set(name, literal), words);
    }
    assert_eq!(show(&plc, "Main.ok Main.level Main.light Main.label"), "FALSE -5 RED 'full'");
}

#[test]
fn a_bad_name_gets_the_nearest_good_one() {
    let plc = plc(SOURCE);
    for (name, words) in [
        ("Mian.ok", "did you mean `Main.ok`?"),
        ("timer.Q", "did you mean `Main.timer.Q`?"),
        ("Main.timr.Q", "did you mean `Main.timer.Q`?"),
        ("Main.grid[3,0]", "did you mean `Main.grid[2,1]`?"),
        ("Main.grid[1]", "as in `Main.grid[1,1]`"),
        ("Main.grid[1,1", "cannot follow"),
        ("route.x", "did you mean `route[-1].x`?"),
        ("Main.ok[1]", "not an array"),
        ("Main.flags.32", "`Main.flags.31`"),
        ("Main.scratch", "no value between scans"),
        ("Main.huge", "ask for a part"),
        ("%QW100000", "outside"),
        ("", "a name is missing"),
    ] {
        assert_invalid(plc.get(name), words);
    }
}

#[test]
fn an_input_keeps_its_value_however_it_was_set() {
    let mut plc = plc(SOURCE);
    plc.simulate(2).unwrap();
    assert_eq!(show(&plc, "Main.sensor %IW1 %QX0.1"), "9 9 FALSE");
    plc.set("Main.sensor", "-2").unwrap();
    plc.simulate(2).unwrap();
    assert_eq!(show(&plc, "Main.sensor %IW1 %QB0"), "-2 65534 2");
}

#[test]
fn an_output_that_the_host_sets_is_published_by_the_next_scan() {
    let mut plc = plc(SOURCE);
    plc.set("%QW100", "7").unwrap();
    assert_eq!(show(&plc, "%QW100"), "0");
    plc.simulate(1).unwrap();
    assert_eq!(show(&plc, "%QW100"), "7");
}

#[test]
fn a_second_instance_of_one_name_goes_by_its_resource() {
    let plc = plc("
        PROGRAM P VAR_INPUT n : INT; END_VAR ; END_PROGRAM
        CONFIGURATION C
            RESOURCE Left ON PLC PROGRAM unit : P; END_RESOURCE
            RESOURCE Right ON PLC PROGRAM unit : P; END_RESOURCE
            VAR_CONFIG Right.unit.n : INT := 2; END_VAR
        END_CONFIGURATION");
    assert_eq!(show(&plc, "unit.n right.unit.n"), "0 2");
}

#[test]
fn signals_are_globals_and_outputs_or_else_plain_variables() {
    assert_eq!(compile(SOURCE).signals(9), ["größe", "Main.lamp"]);
    assert_eq!(compile("PROGRAM P VAR a, b, c : INT; END_VAR ; END_PROGRAM").signals(2), ["P.a", "P.b"]);
}

#[test]
fn each_of_100_000_fields_can_be_found() {
    let fields: String = (0..100_000).map(|n| format!("v{n} : DINT := {n};\n")).collect();
    let plc = plc(&format!("PROGRAM Main VAR {fields} END_VAR ; END_PROGRAM"));
    for n in 0..100_000 {
        assert_eq!(plc.get(&format!("Main.V{n}")).unwrap(), Value::Integer(n));
    }
}
