//! Sources at and past the limits. What is long must run right; what is too deep or too large must name its limit.

use std::fs::File;

use crate::Folder;

fn program(body: &str) -> String {
    format!("PROGRAM Main\nVAR x : DINT := 1; y : DINT; END_VAR\n{body}\nEND_PROGRAM\n")
}

#[track_caller]
fn assert_gives(body: &str, x: i64, y: i64) {
    let folder = Folder::with(program(body));
    for opt in ["none", "speed"] {
        let flags = format!("--scans 1 --opt {opt} --set Main.x={x} --print Main.y");
        assert_eq!(folder.run(&format!("sim main.st {flags}")).exits(0).stdout, format!("Main.y = {y}\n"));
    }
}

#[track_caller]
fn assert_refused(folder: &Folder, words: &str) {
    for command in ["check", "sim --scans 1"] {
        folder.run(&format!("{command} main.st")).exits(1).says(words);
        let report = folder.run(&format!("{command} main.st --json")).exits(1).json();
        assert_eq!(report["diagnostics"][0]["file"], "main.st");
    }
}

#[test]
fn an_expression_of_10_000_terms() {
    assert_gives(&format!("y := x{};", " + x".repeat(9_999)), 3, 30_000);
}

#[test]
fn an_if_of_5_000_arms() {
    let arms: String = (1..5_000).map(|arm| format!("ELSIF x = {arm} THEN y := {};\n", arm * 7)).collect();
    assert_gives(&format!("IF x = 0 THEN y := -1;\n{arms}END_IF;"), 4_998, 4_998 * 7);
}

#[test]
fn a_case_of_5_000_arms() {
    let arms: String = (0..5_000).map(|arm| format!("{}: y := {arm};\n", arm * 3)).collect();
    assert_gives(&format!("CASE x OF\n{arms}END_CASE;"), 4_998 * 3, 4_998);
}

#[test]
fn a_body_of_100_000_statements() {
    let body: String = (0..100_000).map(|line| format!("y := y * 3 + x + {};\n", line % 7)).collect();
    let y = (0..100_000).fold(0_i32, |y, line| y.wrapping_mul(3).wrapping_add(5 + line % 7));
    assert_gives(&body, 5, y.into());
}

#[test]
fn nesting_stops_at_200_levels() {
    let parentheses = |depth| format!("y := {}x{};", "(1 + ".repeat(depth), ")".repeat(depth));
    let conditions = |depth| format!("{}y := 7;{}", "IF x > 0 THEN\n".repeat(depth), "\nEND_IF;".repeat(depth));
    assert_gives(&parentheses(200), 1, 201);
    assert_gives(&conditions(200), 1, 7);
    for depth in [201, 100_000] {
        assert_refused(&Folder::with(program(&parentheses(depth))), "200");
        assert_refused(&Folder::with(program(&conditions(depth))), "200");
    }
}

#[test]
fn a_source_stops_at_64_mib() {
    let mut source = program("y := 1;").into_bytes();
    source.resize(64 << 20, b' ');
    Folder::with(&source).run("check main.st").exits(0);
    source.push(b' ');
    let folder = Folder::with(&source);
    assert_refused(&folder, "64 MiB");
    // Only its start is read.
    File::options().write(true).open(folder.path("main.st")).unwrap().set_len(1 << 36).unwrap();
    assert_refused(&folder, "64 MiB");
}

#[test]
fn memory_stops_at_1_gib() {
    for declarations in [
        "a : ARRAY[0..1073741824] OF BYTE;",
        "a, b, c : ARRAY[1..50000000] OF LREAL;",
        "a : ARRAY[1..4294967296, 1..4294967296, 1..4294967296] OF LINT;",
        "a : ARRAY[-9223372036854775808..9223372036854775807] OF BOOL;",
    ] {
        assert_refused(&Folder::with(format!("PROGRAM Main VAR {declarations} END_VAR ; END_PROGRAM")), "1 GiB");
    }
}

#[test]
fn a_type_cannot_contain_itself() {
    let types = "TYPE Node : STRUCT next : ARRAY[1..2] OF Node; END_STRUCT; END_TYPE\n";
    assert_refused(&Folder::with(format!("{types}{}", program(";"))), "itself");
}

#[test]
fn empty_cut_off_and_binary_files_get_a_diagnostic() {
    let whole = program("IF x > 0 THEN y := 1; END_IF;");
    let binary: Vec<u8> = (0..4096_u32).map(|n| (n.wrapping_mul(2_654_435_761) >> 24) as u8).collect();
    for source in [&b""[..], &whole.as_bytes()[..20], &whole.as_bytes()[..whole.len() - 15], &binary] {
        assert_refused(&Folder::with(source), "error[E");
    }
}
