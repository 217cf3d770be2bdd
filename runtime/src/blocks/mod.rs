//! The standard function blocks, as Structured Text that is compiled and inlined like the user's own.
//!
//! Timers and counters are written once, with placeholders for what differs between their typed forms.

use crate::scalar::IntType;

/// Where vendors' blocks behave differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variant {
    /// Whether `F_TRIG` fires on a first call with FALSE.
    pub falls_at_start: bool,
    /// Whether counting up stops at `PV`, and not at the type's highest value.
    pub stops_at_preset: bool,
    /// Whether counting down stops at 0, and not at the type's lowest value.
    pub stops_at_zero: bool,
}

impl Variant {
    pub const STANDARD: Self = Self { falls_at_start: false, stops_at_preset: false, stops_at_zero: false };
}

const TIMER_FORMS: [(&str, &str); 3] = [("", "TIME"), ("_TIME", "TIME"), ("_LTIME", "LTIME")];

const COUNTER_FORMS: [(&str, &str, IntType); 7] = [
    ("", "INT", IntType::I16),
    ("_INT", "INT", IntType::I16),
    ("_DINT", "DINT", IntType::I32),
    ("_LINT", "LINT", IntType::I64),
    ("_UINT", "UINT", IntType::U16),
    ("_UDINT", "UDINT", IntType::U32),
    ("_ULINT", "ULINT", IntType::U64),
];

pub fn source(variant: Variant) -> String {
    let typed = |template: &str, suffix, ty| template.replace("<suffix>", suffix).replace("<type>", ty);
    let timers = TIMER_FORMS.map(|(suffix, ty)| typed(include_str!("timers.st"), suffix, ty));
    let counters = COUNTER_FORMS.map(|(suffix, ty, int)| {
        let lowest = if variant.stops_at_zero { 0 } else { int.lowest() };
        let highest = if variant.stops_at_preset { "PV".to_owned() } else { int.highest().to_string() };
        typed(include_str!("counters.st"), suffix, ty)
            .replace("<lowest>", &lowest.to_string())
            .replace("<highest>", &highest)
    });
    let logic = include_str!("logic.st").replace(" := <start>", if variant.falls_at_start { " := TRUE" } else { "" });
    [&logic, include_str!("clock.st"), &timers.concat(), &counters.concat()].concat()
}
