//! The elementary types that fit a register, and how each is stored.
//!
//! A scalar's value travels as 64 bits: an integer, time or character extended by its storage's sign,
//! a BOOL as 0 or 1, and a real as its IEEE 754 pattern in the low end.

use crate::calendar::{NANOS_PER_DAY, days_from_civil};

/// An elementary type other than a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Bool,
    Int(IntType),
    /// BYTE to LWORD. The storage is unsigned.
    Bits(IntType),
    Real,
    Lreal,
    Time(TimeType),
    Char(CharWidth),
}

impl Scalar {
    /// The integer that holds the value's bits in memory.
    pub fn storage(self) -> IntType {
        match self {
            Self::Bool | Self::Char(CharWidth::Narrow) => IntType::U8,
            Self::Char(CharWidth::Wide) => IntType::U16,
            Self::Int(int) | Self::Bits(int) => int,
            Self::Real => IntType::U32,
            Self::Lreal => IntType::U64,
            Self::Time(time) => time.storage,
        }
    }
}

/// A two's complement or unsigned integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntType {
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
}

impl IntType {
    pub fn bytes(self) -> u32 {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 => 4,
            Self::I64 | Self::U64 => 8,
        }
    }

    pub fn bits(self) -> u32 {
        self.bytes() * 8
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64)
    }

    /// The unsigned type of the same width.
    pub fn unsigned(self) -> Self {
        match self {
            Self::I8 | Self::U8 => Self::U8,
            Self::I16 | Self::U16 => Self::U16,
            Self::I32 | Self::U32 => Self::U32,
            Self::I64 | Self::U64 => Self::U64,
        }
    }

    pub fn lowest(self) -> i128 {
        if self.is_signed() { -(1 << (self.bits() - 1)) } else { 0 }
    }

    pub fn highest(self) -> i128 {
        (1 << (self.bits() - u32::from(self.is_signed()))) - 1
    }

    /// The value of this type that has the same low bits as `value`.
    pub fn wrap(self, value: i128) -> i128 {
        let spare = 128 - self.bits();
        if self.is_signed() { (value << spare) >> spare } else { ((value << spare) as u128 >> spare) as i128 }
    }
}

/// A duration, date or time of day, stored as a count of ticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TimeType {
    pub kind: TimeKind,
    /// Whether this is the long form: LTIME, LDATE, LTOD or LDT.
    pub long: bool,
    pub storage: IntType,
    pub tick_ns: i64,
    /// For dates, the day that tick 0 falls on, counted from 1970-01-01.
    pub epoch_day: i32,
    /// For dates, the last year that is allowed, if the storage could hold more.
    pub last_year: Option<i16>,
}

impl TimeType {
    /// What tick 0 stands for, in ns.
    pub fn origin(self) -> i128 {
        match self.kind {
            TimeKind::Date | TimeKind::DateAndTime => i128::from(self.epoch_day) * i128::from(NANOS_PER_DAY),
            TimeKind::Duration | TimeKind::TimeOfDay => 0,
        }
    }

    /// Half a tick rounds away from the origin.
    pub fn nearest_tick(self, ns: i128) -> i128 {
        let (since, tick) = (ns - self.origin(), i128::from(self.tick_ns));
        (since + since.signum() * (tick / 2)) / tick
    }

    /// The first and last tick that a value may have.
    pub fn allowed_ticks(self) -> (i128, i128) {
        let days = match (self.kind, self.last_year) {
            (TimeKind::TimeOfDay, _) => return (0, (NANOS_PER_DAY / self.tick_ns - 1).into()),
            (_, Some(year)) => days_from_civil(i64::from(year) + 1, 1, 1).map(|day| day - i64::from(self.epoch_day)),
            _ => None,
        };
        let last = days.map(|days| i128::from(days) * i128::from(NANOS_PER_DAY / self.tick_ns) - 1);
        (self.storage.lowest(), last.unwrap_or(self.storage.highest()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TimeKind {
    Duration,
    Date,
    TimeOfDay,
    DateAndTime,
}

/// The unit of a character or string: a byte of UTF-8, or a UTF-16 unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CharWidth {
    Narrow,
    Wide,
}

impl CharWidth {
    pub fn bytes(self) -> u32 {
        match self {
            Self::Narrow => 1,
            Self::Wide => 2,
        }
    }
}
