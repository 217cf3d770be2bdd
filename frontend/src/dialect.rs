//! Dialects: each is a row of data that the one lexer, parser and checker read.
//!
//! Nothing else may ask which dialect it is. A new difference between vendors is a new column here.

use encoding_rs::Encoding;
use plcjit_runtime::scalar::{IntType, TimeKind, TimeType};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    /// As `--dialect` spells it.
    pub name: &'static str,
    /// TIME, DATE, TOD and DT, then their long forms.
    pub times: [TimeType; 8],
    /// Of a STRING or WSTRING that states none.
    pub string_capacity: u32,
    /// How many bytes each of `%I`, `%Q` and `%M` may span.
    pub area_bytes: u32,
    /// For a file that is neither UTF-8 nor marked as UTF-16.
    pub(crate) fallback_encoding: &'static Encoding,
}

impl Dialect {
    pub const IEC: Dialect = Dialect {
        name: "iec",
        times: [
            nanoseconds(TimeKind::Duration, false),
            nanoseconds(TimeKind::Date, false),
            nanoseconds(TimeKind::TimeOfDay, false),
            nanoseconds(TimeKind::DateAndTime, false),
            nanoseconds(TimeKind::Duration, true),
            nanoseconds(TimeKind::Date, true),
            nanoseconds(TimeKind::TimeOfDay, true),
            nanoseconds(TimeKind::DateAndTime, true),
        ],
        string_capacity: 255,
        area_bytes: 16 << 20,
        fallback_encoding: &encoding_rs::WINDOWS_1252_INIT,
    };

    pub const ALL: &[Dialect] = &[Self::IEC];

    /// The dialect of that name, in any case.
    pub fn named(name: &str) -> Option<&'static Dialect> {
        Self::ALL.iter().find(|dialect| dialect.name.eq_ignore_ascii_case(name))
    }

    pub fn time(&self, kind: TimeKind, long: bool) -> TimeType {
        let column = match kind {
            TimeKind::Duration => 0,
            TimeKind::Date => 1,
            TimeKind::TimeOfDay => 2,
            TimeKind::DateAndTime => 3,
        };
        self.times[column + 4 * usize::from(long)]
    }
}

const fn nanoseconds(kind: TimeKind, long: bool) -> TimeType {
    TimeType { kind, long, storage: IntType::I64, tick_ns: 1, epoch_day: 0 }
}
