//! What the user sees for mistakes of meaning. Each sample holds one mistake, and must get exactly one message.

use std::fmt::Write;

use plcjit_frontend::{Dialect, Sources, check};

const DECLARATIONS: &str = "
TYPE Point : STRUCT x, y : INT; END_STRUCT; Light : (RED, GREEN); Flag : (GREEN, BLUE); END_TYPE
FUNCTION Scale : INT VAR_INPUT value : INT; END_VAR VAR_IN_OUT total : INT; END_VAR END_FUNCTION
VAR_GLOBAL CONSTANT LIMIT_HIGH : INT := 10; END_VAR
VAR_GLOBAL
  ok : BOOL; speed : INT; count : DINT; huge : ULINT; setpoint : REAL; text : STRING; wait : TIME; level : INT(0..100);
  {attribute 'read_only'} serial : INT;
  p : Point; lamp : Light; data : ARRAY[1..3] OF INT; timer : TON;
END_VAR";

fn snapshot(name: &str, wrap: fn(&str) -> String, samples: &[&str]) {
    let mut all = String::new();
    let mut miscounted = String::new();
    for sample in samples {
        let mut sources = Sources::new();
        sources.add("main.st", wrap(sample).as_bytes(), &Dialect::IEC);
        sources.add("shared.st", DECLARATIONS.as_bytes(), &Dialect::IEC);
        let checked = check(&mut sources, &Dialect::IEC);
        assert_eq!(checked.program.is_none(), checked.diagnostics.iter().any(|found| found.is_error()));
        let rendered: Vec<_> = checked.diagnostics.iter().map(|found| found.render(&sources, false)).collect();
        let out = if rendered.len() == 1 { &mut all } else { &mut miscounted };
        writeln!(out, "── {sample:?}\n{}\n", rendered.join("\n")).unwrap();
    }
    assert!(miscounted.is_empty(), "not exactly one message:\n{miscounted}");
    insta::assert_snapshot!(name, all);
}

fn in_body(sample: &str) -> String {
    format!("PROGRAM Main\n{sample}\nEND_PROGRAM")
}

#[test]
fn habits_from_other_languages() {
    let samples = [
        "FOR k := 1 TO 3 DO data[k] := k; END_FOR;",
        "FOR speed := 1 TO count DO END_FOR;",
        "timer(IN = ok AND ok, PT = T#5s);",
        "timer(Q = ok);",
        "CASE speed OF 1: ok := TRUE; BREAK; END_CASE;",
        "CASE speed OF 1: ; DEFAULT: ; END_CASE;",
        "BEGIN ok := TRUE;",
        "setpoint := INT_TO_REAL(count);",
        "ok := 1 < speed < 5;",
        "ok := speed AND 4 = 4;",
        "speed := ROUND(setpoint);",
        "ok := I0.0;",
        "ok := 5.5;",
        "lamp := INT_TO_Light(1);",
        "text := 'it''s';",
        "setpoint := 1,5;",
        "VAR a : ARRAY[1..2] OF INT := (1, 2); END_VAR",
        "VAR a : ARRAY[1..2] OF INT := {1, 2}; END_VAR",
        "VAR a : ARRAY[1..2, 1..2] OF INT := [[1, 2, 3]]; END_VAR",
        "VAR 1st : BOOL; END_VAR",
        "END_PROGRAM STRUCT a : INT; END_STRUCT PROGRAM Other",
        "END_PROGRAM Pair : STRUCT a : INT; END_STRUCT; PROGRAM Other",
        "END_PROGRAM CONFIGURATION C TASK T(INTERVAL := 10); END_CONFIGURATION PROGRAM Other",
        "END_PROGRAM CONFIGURATION C TASK T(PRIORITY := 1); PROGRAM m : Main(timer WITH T); END_CONFIGURATION PROGRAM Other",
    ];
    snapshot("habits", in_body, &samples);
}

#[test]
fn values() {
    let samples = [
        "speed := setpoint * 0.8;",
        "speed := count + 1;",
        "speed := 2 ** 3;",
        "speed := 200 * 200;",
        "level := LIMIT_HIGH * 11;",
        "setpoint := 1.0E39;",
        "wait := 500;",
        "text := \"wide\";",
        "lamp := 1;",
        "ok := timer;",
        "IF speed THEN END_IF",
        "text := text + 'a';",
        "ok := ok AND speed;",
        "huge := huge + speed;",
        "ok := p = p;",
        "ok := wait > 5;",
        "speed := SEL(ok, speed, text);",
        "speed := data[0];",
        "ok := speed.16;",
        "ok := D#2262-01-01 > D#2000-01-01;",
        "ok := CONCAT_DATE(2023, 2, 29) > D#2000-01-01;",
        "speed := speed / (LIMIT_HIGH - 10);",
    ];
    snapshot("values", in_body, &samples);
}

#[test]
fn names() {
    let samples = [
        "speed := (sped + 1) * 2 - speed;",
        "p.z := 1;",
        "ok := timer.done;",
        "speed := data.x;",
        "speed := data(1);",
        "lamp := Light.REDD;",
        "speed := TO_INT(GREEN);",
        "lampe := GREEN;",
        "speed := Scael(1, speed);",
        "speed := RAEL_TO_INT(setpoint);",
        "speed := INT(setpoint);",
        "TON(IN := ok);",
    ];
    snapshot("names", in_body, &samples);
}

#[test]
fn statements_and_calls() {
    let samples = [
        "LIMIT_HIGH := 1;",
        "serial := 1;",
        "timer.ET := wait;",
        "speed := Scale(1);",
        "speed := Scale(1, speed, 2);",
        "speed := Scale(valeu := 1, total := speed);",
        "speed := Scale(value := 1, value := 2, total := speed);",
        "speed := Scale(1, count);",
        "speed := Scale(1, LIMIT_HIGH);",
        "speed := Scale(1, speed + 1);",
        "timer(Q := ok);",
        "timer(ET => speed);",
        "speed := MAX(IN1 := 1, IN3 := 2);",
        "CASE speed OF 1..5: ; 9, 4: ; END_CASE",
        "CASE lamp OF RED: ; BLUE: ; END_CASE",
        "CASE text OF 'a': ; END_CASE",
        "FOR setpoint := 1 TO 3 DO END_FOR",
        "FOR speed := 1 TO count DO END_FOR",
        "FOR speed := 1 TO p.x DO p.y := 1; p.x := 0; END_FOR",
    ];
    snapshot("statements_and_calls", in_body, &samples);
}

#[test]
fn declarations() {
    let samples = [
        "PROGRAM Main VAR v : Pointt; END_VAR v.x := v.y + 1; END_PROGRAM",
        "VAR_GLOBAL CONSTANT A : INT := B + 1; B : INT := A; END_VAR VAR_GLOBAL v : ARRAY[1..A] OF INT; END_VAR",
        "FUNCTION_BLOCK Tree VAR left : ARRAY[1..2] OF Tree; END_VAR END_FUNCTION_BLOCK",
        "VAR_GLOBAL v : ARRAY[1..speed] OF INT; END_VAR",
        "VAR_GLOBAL v, w : INT := 1 / 0; END_VAR",
        "VAR_GLOBAL v : ARRAY[1..3] OF INT := 0; END_VAR",
        "VAR_GLOBAL v : ARRAY[1..3] OF INT := [1, LIMIT_HIGH(2)]; END_VAR",
        "VAR_GLOBAL v : Point := (x := 1, x := 2); END_VAR",
        "VAR_GLOBAL v : ARRAY[0..16#FFFF_FFFF_FFFF_FFFF] OF INT; END_VAR",
        "VAR_GLOBAL v : ARRAY[*] OF INT; END_VAR",
        "PROGRAM Main VAR_EXTERNAL speed : DINT; END_VAR speed := 1; END_PROGRAM",
        "PROGRAM Main VAR_EXTERNAL sped : INT; END_VAR sped := 1; END_PROGRAM",
        "FUNCTION F VAR_INPUT v : ARRAY[*] OF INT; END_VAR v[1] := 0; END_FUNCTION",
        "FUNCTION F VAR_INPUT v : BOOL R_EDGE; END_VAR END_FUNCTION",
    ];
    snapshot("declarations", str::to_owned, &samples);
}

#[test]
fn configurations() {
    let wrap = |sample: &str| {
        format!(
            "FUNCTION_BLOCK Valve VAR coil AT %Q* : BOOL; END_VAR END_FUNCTION_BLOCK\n\
             PROGRAM Bank VAR v : ARRAY[1..2] OF Valve; END_VAR END_PROGRAM\n\
             PROGRAM Tally count := count + 1; END_PROGRAM\n\
             CONFIGURATION Plant\nTASK Fast(INTERVAL := T#1ms, PRIORITY := 0);\n{sample}\nEND_CONFIGURATION"
        )
    };
    let samples = [
        "PROGRAM a WITH Fats : Tally;",
        "PROGRAM a : Taly;",
        "PROGRAM a WITH Fast : Tally; PROGRAM b : Tally;",
        "TASK Event(SINGLE := speed, PRIORITY := 1);",
        "PROGRAM a : Bank; VAR_CONFIG a.v[1].coil AT %QX0.0 : BOOL; END_VAR",
        "PROGRAM a : Bank; VAR_CONFIG a.v[1].coil AT %IX0.0 : BOOL; END_VAR",
    ];
    snapshot("configurations", wrap, &samples);
}
