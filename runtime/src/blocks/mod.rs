//! The standard function blocks, as Structured Text that is compiled and inlined like the user's own.
//!
//! Timers and counters are written once, with placeholders for what differs between their typed forms.

use std::sync::LazyLock;

use crate::scalar::IntType;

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

pub fn source() -> &'static str {
    static SOURCE: LazyLock<String> = LazyLock::new(|| {
        let typed = |template: &str, suffix, ty| template.replace("<suffix>", suffix).replace("<type>", ty);
        let timers = TIMER_FORMS.map(|(suffix, ty)| typed(include_str!("timers.st"), suffix, ty));
        let counters = COUNTER_FORMS.map(|(suffix, ty, int)| {
            typed(include_str!("counters.st"), suffix, ty)
                .replace("<lowest>", &int.lowest().to_string())
                .replace("<highest>", &int.highest().to_string())
        });
        [include_str!("logic.st"), include_str!("clock.st"), &timers.concat(), &counters.concat()].concat()
    });
    &SOURCE
}
