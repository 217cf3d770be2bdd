//! What the user sees for a broken vendor limit, and for a form that only another dialect accepts.

use std::fmt::Write;

use plcjit_frontend::{Dialect, Sources, check};

/// Each sample has one mistake, in a program of that dialect.
fn snapshot(name: &str, samples: &[(&str, &[u8])]) {
    let mut all = String::new();
    for &(dialect, sample) in samples {
        let (dialect, mut sources) = (Dialect::named(dialect).unwrap(), Sources::new());
        sources.add("main.st", &[b"PROGRAM Main\n", sample, b"\nEND_PROGRAM"].concat(), dialect);
        let found = check(&mut sources, dialect).diagnostics;
        let rendered: Vec<_> = found.iter().map(|found| found.render(&sources, false)).collect();
        assert_eq!(rendered.len(), 1, "{}: {}", sample.escape_ascii(), rendered.join("\n"));
        writeln!(all, "── {}\n{}\n", dialect.name, rendered[0]).unwrap();
    }
    insta::assert_snapshot!(name, all);
}

#[test]
fn a_limit_is_named_with_its_dialect() {
    snapshot(
        "limits",
        &[
            ("glofa", b"VAR conveyor_stopping : BOOL; END_VAR"),
            ("glofa", b"VAR _ON : BOOL; END_VAR"),
            ("glofa", b"VAR t : TIME := T#-5s; END_VAR"),
            ("glofa", b"VAR t : TIME := T#50d; END_VAR"),
            ("glofa", b"_T1S := TRUE;"),
            ("glofa", b"%QW0.0.4 := 1;"),
            ("baosky", "VAR 水位 : INT; END_VAR 水位 := 水位 + INT#-16#1;".as_bytes()),
            ("straton", b"VAR s : STRING; END_VAR"),
            ("straton", b"VAR n AT %IW0.1 : REAL; END_VAR"),
            ("straton", b"%IW0.1 := 1;"),
            ("s7", b"VAR d : DATE := D#2169-01-01; END_VAR"),
            ("s7", b"VAR t : TIME := T#250us; END_VAR"),
            ("s7", b"%MW0 := C#1000;"),
        ],
    );
}

#[test]
fn a_hint_names_the_dialects_that_accept_a_form() {
    snapshot(
        "hints",
        &[
            ("iec", b"%QX3.1.4 := TRUE;"),
            ("iec", b"%QS0.1 := 'text';"),
            ("iec", b"%QW0.1.2.3 := 1;"),
            ("iec", b"VAR n AT %IX0.1 : SINT; END_VAR"),
            ("openplc", b"VAR n AT %IX0.1 : SINT; END_VAR"),
            ("iec", b"%QX0.0 := _T1S;"),
            ("iec", b"VAR a : ARRAY[1..2] OF INT := 5; END_VAR"),
            ("glofa", b"%QX0.0 := TRUE;"),
            ("iec", b"VAR \xCF\xE4\xBC\xD3 : INT; END_VAR"),
            ("baosky", b"VAR s : STRING := 'caf\xE9'; END_VAR"),
        ],
    );
}
