//! Flags, exit statuses and the two forms of output.

use std::fs::File;
use std::io;

use serde_json::json;

use crate::{Folder, Outcome};

const VALUES: &str = "
TYPE Light : (RED, GREEN); Pair : STRUCT a : INT := 1; b : BOOL; END_STRUCT; END_TYPE
PROGRAM Main
VAR
    count : INT; tenth : REAL := 0.1; third : LREAL := 1.0 / 3.0; endless, zero : REAL;
    top : ULINT := 18446744073709551615; bottom : LINT := -9223372036854775808;
    light : Light := GREEN; text : STRING := 'it$'s$N'; letter : CHAR := 'A'; wait : TIME := T#1.5s;
    grid : ARRAY[1..2, 0..1] OF SINT := [1, 2, 3, -4]; pair : Pair;
END_VAR
    count := count + 1;
    endless := 1.0 / zero;
END_PROGRAM";

const FAULTY: &str = "FUNCTION Share : INT
VAR_INPUT parts : INT; END_VAR
    Share := 100 / parts;
END_FUNCTION
FUNCTION_BLOCK Axis
VAR parts : INT := 1; result : INT; END_VAR
    result := Share(parts);
END_FUNCTION_BLOCK
PROGRAM Main
VAR axis : ARRAY[1..3] OF Axis; i : INT; END_VAR
    FOR i := 1 TO 3 DO axis[i](); END_FOR;
END_PROGRAM";

fn prints(names: &str) -> String {
    names.split(' ').map(|name| format!(" --print Main.{name}")).collect()
}

#[test]
fn json_has_every_kind_of_value() {
    let prints = prints("COUNT tenth third top bottom light text letter wait grid pair");
    let outcome = Folder::with(VALUES).run(&format!("sim main.st --scans 5 --json {prints}")).exits(0);
    let values = concat!(
        r#""Main.COUNT":5,"Main.tenth":0.1,"Main.third":0.3333333333333333,"Main.top":18446744073709551615,"#,
        r#""Main.bottom":-9223372036854775808,"Main.light":"GREEN","Main.text":"it's\n","Main.letter":"A","#,
        r#""Main.wait":"T#1s500ms","Main.grid":[[1,2],[3,-4]],"Main.pair":{"a":1,"b":false}"#
    );
    assert_eq!(outcome.stdout, format!("{{\"diagnostics\":[],\"scans\":5,\"values\":{{{values}}},\"fault\":null}}\n"));
}

#[test]
fn an_infinity_is_a_string_in_json() {
    let folder = Folder::with(VALUES);
    let report = folder.run("sim main.st --scans 1 --json --print Main.endless").exits(0).json();
    let text = folder.run("sim main.st --scans 1 --print Main.endless").exits(0).stdout;
    assert_eq!(text, format!("Main.endless = {}\n", report["values"]["Main.endless"].as_str().unwrap()));
}

#[test]
fn text_has_iec_literals() {
    let outcome =
        Folder::with(VALUES).run(&format!("sim main.st --scans 1 {}", prints("text grid pair wait"))).exits(0);
    let expected = "Main.text = 'it$'s$N'\nMain.grid = [[1, 2], [3, -4]]\nMain.pair = (a := 1, b := FALSE)\nMain.wait = T#1s500ms\n";
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), (expected, ""));
}

#[test]
fn a_value_may_hold_the_characters_that_split_a_set() {
    let outcome =
        Folder::with(VALUES).run("sim main.st --scans 2 --set 2:Main.text='a=b:c' --print Main.text").exits(0);
    assert_eq!(outcome.stdout, "Main.text = 'a=b:c'\n");
}

#[test]
fn a_set_after_the_last_scan_gets_a_warning() {
    Folder::with(VALUES).run("sim main.st --scans 2 --set 3:Main.count=1").exits(0).says("will not be set");
}

#[test]
fn bad_usage_gets_the_nearest_spelling_before_any_scan() {
    let folder = Folder::with(VALUES);
    for (flags, advice) in [
        ("--prnt Main.count", "--print"),
        ("--opt sped", "speed"),
        ("--overflow trp", "trap"),
        ("--dialect iecc", "iec"),
        ("--interval 10", "did you mean `10ms`?"),
        ("--interval 0ms", "not above zero"),
        ("--interval -1s", "not above zero"),
        ("--watchdog 2sec", "did you mean `2s`?"),
        ("--print Main.cuont", "did you mean `Main.count`?"),
        ("--print %QW99999", "outside"),
        ("--set 900:Main.light=GREN", "did you mean `GREEN`?"),
        ("--set 900:Main.count=40000", "from -32768 to 32767"),
        ("--set Main.count", "did you mean `Main.count=VALUE`?"),
        ("--set Main.count:=1", "did you mean `Main.count=1`?"),
        ("--set 0:Main.count=1", "did you mean `1:Main.count=1`?"),
    ] {
        for command in ["sim", "run"] {
            let arguments = format!("{command} main.st --scans 1000 {flags}");
            assert_eq!(folder.run(&arguments).exits(2).says(advice).stdout, "");
            let report = folder.run(&format!("{arguments} --json")).exits(2).json();
            assert!(report["error"].as_str().unwrap().contains(advice), "{report}");
            assert_eq!((&report["scans"], &report["fault"]), (&json!(0), &json!(null)));
        }
    }
    folder.run("simm main.st").exits(2).says("sim");
    folder.run("sim main.st").exits(2).says("--scans");
}

#[test]
fn errors_have_a_code_and_a_place() {
    let folder = Folder::with("PROGRAM Main\nVAR speed : INT; END_VAR\n  sped := 1;\nEND_PROGRAM\n");
    for command in ["check", "sim --scans 1", "run", "emit ir"] {
        let report = folder.run(&format!("{command} main.st --json")).exits(1).json();
        let [error] = &report["diagnostics"].as_array().unwrap()[..] else { panic!("{report}") };
        let place = [&error["severity"], &error["file"], &error["line"], &error["column"]];
        assert_eq!(json!(place), json!(["error", "main.st", 3, 3]));
        let text = folder.run(&format!("{command} main.st")).exits(1).says("main.st:3:3").says("sped := 1;");
        assert!(text.stderr.contains(error["code"].as_str().unwrap()) && !text.stderr.contains('\x1b'));
        assert_eq!(text.stdout, "");
    }
}

#[test]
fn a_library_can_be_checked_but_not_run() {
    let folder = Folder::with("FUNCTION One : INT One := 1; END_FUNCTION");
    folder.run("check main.st").exits(0).says("checked 1 file: no errors, 0 warnings");
    folder.run("sim main.st --scans 1").exits(1).says("PROGRAM");
    folder.run("run main.st").exits(1).says("PROGRAM");
}

#[test]
fn a_fault_names_its_line_instance_and_calls() {
    let folder = Folder::with(FAULTY);
    for opt in ["none", "speed"] {
        let arguments = format!("sim main.st --opt {opt} --scans 9 --set 4:Main.axis[2].parts=0 --print Main.i");
        let report = folder.run(&format!("{arguments} --json")).exits(3).json();
        let fault = &report["fault"];
        let summary = [&fault["kind"], &fault["file"], &fault["line"], &fault["instance"], &report["scans"]];
        assert_eq!(json!(summary), json!(["division_by_zero", "main.st", 3, "Main.axis[2]", 4]));
        let calls: Vec<_> =
            fault["calls"].as_array().unwrap().iter().map(|call| [&call["unit"], &call["line"]]).collect();
        assert_eq!(json!(calls), json!([["Share", 3], ["Axis", 7], ["Main", 11]]));
        let text = folder.run(&arguments).exits(3).says("100 / parts").says("`Main.axis[2]`").says("main.st:7:");
        assert_eq!(text.stdout, "Main.i = 2\n");
    }
}

#[test]
fn emit_shows_each_stage() {
    let folder = Folder::with(FAULTY);
    for (stage, words) in [("ir", "Main"), ("clif", "block0"), ("asm", "ret")] {
        let text = folder.run(&format!("emit {stage} main.st --opt none")).exits(0).stdout;
        assert!(text.contains(words), "no {words:?} in:\n{text}");
        let report = folder.run(&format!("emit {stage} main.st --opt none --json")).exits(0).json();
        assert!(report["text"].as_str().unwrap().contains(words));
    }
}

#[test]
fn a_closed_pipe_changes_no_exit_status() {
    let folder = Folder::with(FAULTY);
    for (arguments, status) in [
        ("emit ir main.st", 0),
        ("sim main.st --scans 1 --set Main.axis[1].parts=0", 3),
        ("--help", 0),
        ("nonsense", 2),
    ] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        Outcome::of(folder.command(arguments).stdout(writer.try_clone().unwrap()).stderr(writer)).exits(status);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn results_that_cannot_be_written_are_a_failure() {
    let full = File::options().write(true).open("/dev/full").unwrap();
    Outcome::of(Folder::with(FAULTY).command("emit ir main.st").stdout(full)).exits(2).says("cannot write the results");
}

#[test]
fn a_fault_inside_a_standard_block_stands_at_its_call() {
    let source =
        "PROGRAM Main VAR clock : RTC; END_VAR\nclock(IN := TRUE, PDT := DT#2261-12-31-00:00:00);\nEND_PROGRAM";
    let report =
        Folder::with(source).run("sim main.st --scans 5 --interval 100d --overflow trap --json").exits(3).json();
    let fault = &report["fault"];
    assert_eq!(json!([fault["file"], fault["line"], fault["instance"]]), json!(["main.st", 2, "Main.clock"]));
}
