//! Long is not deep: long chains and lists are checked on an ordinary stack, and real depth is refused once.

use plcjit_frontend::program::{Constant, Initial};
use plcjit_frontend::{Checked, Code, Dialect, Sources, check};

fn checked(source: &str) -> Checked {
    let mut sources = Sources::new();
    sources.add("main.st", source.as_bytes(), &Dialect::IEC);
    check(&mut sources, &Dialect::IEC)
}

fn codes(source: &str) -> Vec<Code> {
    checked(source).diagnostics.iter().map(|found| found.code).collect()
}

fn each(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|number| line(number, number + 1) + "\n").collect()
}

#[test]
fn chains_of_constants_and_aliases_resolve() {
    let constants = each(10_000, |this, next| format!("C{this} : T{this} := C{next} + 1;"));
    let aliases = each(10_000, |this, next| format!("T{this} : T{next};"));
    let source =
        format!("VAR_GLOBAL CONSTANT {constants} C10000 : DINT; END_VAR TYPE {aliases} T10000 : DINT; END_TYPE");
    let program = checked(&source).program.unwrap();
    assert_eq!(program.globals[0].initial, Some(Initial::Constant(Constant::Int(10_000))));
}

#[test]
fn a_long_cycle_is_one_mistake() {
    let constants = each(10_000, |this, next| format!("C{this} : INT := C{};", next % 10_000));
    assert_eq!(codes(&format!("VAR_GLOBAL CONSTANT {constants} END_VAR")), [Code::Cycle]);
}

#[test]
fn long_expressions_and_bodies_pass() {
    let variables = each(100_000, |this, _| format!("v{this} : DINT;"));
    let statements = each(99_999, |this, next| format!("v{this} := v{next} * 3 + 1;"));
    let integers = each(10_000, |this, _| format!("+ v{this}"));
    let reals = each(10_000, |this, _| format!("+ v{this} * 0.5"));
    let arms = each(5_000, |this, _| format!("{this}: v1 := {this};"));
    let body = format!("{statements} v0 := 1 {integers}; x := 1 {reals}; CASE v0 OF {arms} END_CASE");
    assert_eq!(codes(&format!("PROGRAM Main VAR x : REAL; {variables} END_VAR {body} END_PROGRAM")), []);
}

#[test]
fn calls_nest_up_to_the_limit() {
    let chain = |calls| {
        let functions = each(calls, |this, next| format!("FUNCTION F{this} F{next}(); END_FUNCTION"));
        codes(&format!("{functions} FUNCTION F{calls} END_FUNCTION"))
    };
    assert_eq!(chain(200), []);
    assert_eq!(chain(201), [Code::NestingLimit]);
    assert_eq!(chain(10_000), [Code::NestingLimit]);
}

#[test]
fn types_nest_up_to_the_limit() {
    let chain = |levels: usize| {
        let blocks = each(levels - 1, |this, next| {
            format!("FUNCTION_BLOCK B{this} VAR a, b : B{next}; END_VAR END_FUNCTION_BLOCK")
        });
        codes(&format!("{blocks} FUNCTION_BLOCK B{} END_FUNCTION_BLOCK", levels - 1))
    };
    assert_eq!(chain(200), []);
    assert_eq!(chain(201), [Code::NestingLimit]);
    assert_eq!(chain(10_000), [Code::NestingLimit]);
}

#[test]
fn sizes_that_overflow_are_left_to_the_layout() {
    let array = "ARRAY[-9223372036854775808..9223372036854775807, 0..9223372036854775807] OF LINT := [1, 18446744073709551614(2)]";
    assert_eq!(codes(&format!("VAR_GLOBAL CONSTANT a : {array}; b : LINT := a[-9223372036854775808, 5]; END_VAR")), []);
}
