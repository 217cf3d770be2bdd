//! Reads numbers, durations and dates as IEC 61131-3 spells them.
//!
//! The compiler, `STRING_TO_X` and hosts all read through here, so they agree on every spelling. It runs within scans
//! and must not allocate: a failure is a fixed sentence that says which rule was broken.

use crate::calendar::{NANOS_PER_DAY, NANOS_PER_SECOND, days_from_civil};
use crate::scalar::{TimeKind, TimeType};

/// The rule that a literal breaks.
pub type Mistake = &'static str;

const TOO_LARGE: Mistake = "it is too large for any type";

/// The units of a duration, largest first, with their lengths in ns.
pub const UNITS: [(&str, i64); 7] = [
    ("d", NANOS_PER_DAY),
    ("h", 3600 * NANOS_PER_SECOND),
    ("m", 60 * NANOS_PER_SECOND),
    ("s", NANOS_PER_SECOND),
    ("ms", 1_000_000),
    ("us", 1000),
    ("ns", 1),
];

/// `-12`, `1_000` or `16#FF`.
pub fn integer(text: &[u8]) -> Result<i128, Mistake> {
    let (sign, text) = split_sign(text);
    let magnitude = match text {
        [b'2', b'#', rest @ ..] => based(rest, 2, "base 2 has only the digits 0 and 1"),
        [b'8', b'#', rest @ ..] => based(rest, 8, "base 8 has only the digits 0 to 7"),
        [b'1', b'0', b'#', rest @ ..] => based(rest, 10, "base 10 has only the digits 0 to 9"),
        [b'1', b'6', b'#', rest @ ..] => based(rest, 16, "base 16 has only the digits 0 to 9 and A to F"),
        _ if text.contains(&b'#') => Err("the base must be 2, 8, 10 or 16"),
        _ => digits(text, 10, "a number cannot hold letters"),
    };
    Ok(sign * magnitude?)
}

fn based(text: &[u8], base: u32, bad_digit: Mistake) -> Result<i128, Mistake> {
    digits(text.strip_prefix(b"_").unwrap_or(text), base, bad_digit)
}

fn digits(text: &[u8], base: u32, bad_digit: Mistake) -> Result<i128, Mistake> {
    if text.is_empty() {
        return Err("digits are missing");
    }
    let mut value: u128 = 0;
    for (at, &byte) in text.iter().enumerate() {
        if byte == b'_' {
            check_underscore(text, at, base)?;
            continue;
        }
        value = value * u128::from(base) + u128::from(char::from(byte).to_digit(base).ok_or(bad_digit)?);
        if value >> 120 != 0 {
            return Err(TOO_LARGE);
        }
    }
    Ok(value as i128)
}

fn check_underscore(text: &[u8], at: usize, base: u32) -> Result<(), Mistake> {
    let is_digit = |at: usize| text.get(at).is_some_and(|&byte| char::from(byte).is_digit(base));
    if at > 0 && is_digit(at - 1) && is_digit(at + 1) { Ok(()) } else { Err("`_` must stand between two digits") }
}

/// `-1.5E3` or `1_000`, rounded once to `f32` or `f64`. A number that is too large gives an infinity.
pub fn real<F: std::str::FromStr>(text: &[u8]) -> Result<F, Mistake> {
    const SHAPE: Mistake = "a real number is written like `1.5` or `1.5E-3`";
    let parse = |text| str::from_utf8(text).ok().and_then(|text| text.parse().ok()).ok_or(SHAPE);
    if !text.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-' | b'_')) {
        return Err(SHAPE);
    }
    if !text.contains(&b'_') {
        return parse(text);
    }
    let mut plain = [0; 256];
    let mut length = 0;
    for (at, &byte) in text.iter().enumerate() {
        if byte == b'_' {
            check_underscore(text, at, 10)?;
        } else {
            *plain.get_mut(length).ok_or("a real number with `_` in it has at most 256 characters")? = byte;
            length += 1;
        }
    }
    parse(&plain[..length])
}

/// The kind of time that a prefix such as `T` or `LDT` stands for, and whether it is the long form.
pub fn time_prefix(prefix: &[u8]) -> Option<(TimeKind, bool)> {
    const PREFIXES: [(&str, TimeKind); 8] = [
        ("T", TimeKind::Duration),
        ("TIME", TimeKind::Duration),
        ("D", TimeKind::Date),
        ("DATE", TimeKind::Date),
        ("TOD", TimeKind::TimeOfDay),
        ("TIME_OF_DAY", TimeKind::TimeOfDay),
        ("DT", TimeKind::DateAndTime),
        ("DATE_AND_TIME", TimeKind::DateAndTime),
    ];
    let long = matches!(prefix, [b'L' | b'l', ..]);
    let short = &prefix[usize::from(long)..];
    PREFIXES.iter().find(|(name, _)| short.eq_ignore_ascii_case(name.as_bytes())).map(|&(_, kind)| (kind, long))
}

/// A duration, or a time since midnight or since 1970.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Time {
    /// Rounded to the nearest.
    pub ns: i128,
    /// Whether it was written with a fraction.
    pub fraction: bool,
}

impl Time {
    /// Reads what follows the `#`.
    pub fn parse(kind: TimeKind, text: &[u8]) -> Result<Self, Mistake> {
        match kind {
            TimeKind::Duration => duration(text),
            TimeKind::Date => Ok(Self { ns: date(text)?, fraction: false }),
            TimeKind::TimeOfDay => time_of_day(text),
            TimeKind::DateAndTime => {
                let mut dashes = text.iter().enumerate().filter(|&(_, &byte)| byte == b'-');
                let (at, _) = dashes.nth(2).ok_or("a date and time is written like `2024-12-31-23:59:00`")?;
                let (day, clock) = (date(&text[..at])?, time_of_day(&text[at + 1..])?);
                Ok(Self { ns: day + clock.ns, ..clock })
            }
        }
    }

    /// As `ty` stores it. `None` if it lies outside the type's range, or between two steps without having a fraction.
    pub fn ticks(self, ty: TimeType) -> Option<i128> {
        let ticks = ty.nearest_tick(self.ns);
        let (first, last) = ty.allowed_ticks();
        let fits = (first..=last).contains(&ticks);
        (fits && (self.fraction || ticks * i128::from(ty.tick_ns) + ty.origin() == self.ns)).then_some(ticks)
    }
}

fn duration(text: &[u8]) -> Result<Time, Mistake> {
    let (sign, mut rest) = split_sign(text);
    let mut total = Time { ns: 0, fraction: false };
    let mut previous_unit = None;
    loop {
        let (number, after) = split_while(rest, |byte| !byte.is_ascii_alphabetic());
        let (name, after) = split_while(after, |byte| byte.is_ascii_alphabetic());
        let unit = UNITS.iter().position(|(unit, _)| name.eq_ignore_ascii_case(unit.as_bytes()));
        let unit = unit.ok_or("each number needs a unit: d, h, m, s, ms, us or ns")?;
        let part = amount(number, UNITS[unit].1, "a duration is written like `1m30s` or `2.5s`")?;
        match previous_unit {
            Some(_) if total.fraction => return Err("only the last unit can have a fraction"),
            Some(previous) if unit <= previous => return Err("units go from the largest to the smallest, each once"),
            Some(_) if part.ns >= UNITS[unit - 1].1.into() => {
                return Err("only the first unit can run past its range, as the minutes do in `90m15s`");
            }
            _ => {}
        }
        total = Time { ns: total.ns + part.ns, ..part };
        if after.is_empty() {
            return Ok(Time { ns: sign * total.ns, ..total });
        }
        (previous_unit, rest) = (Some(unit), after.strip_prefix(b"_").unwrap_or(after));
    }
}

/// A count of units, which may have a fraction.
fn amount(text: &[u8], unit_ns: i64, shape: Mistake) -> Result<Time, Mistake> {
    let (whole, rest) = split_while(text, |byte| byte != b'.');
    let mut ns = i128::from(field(whole, shape)?) * i128::from(unit_ns);
    if let [_, fraction @ ..] = rest {
        // Long multiplication from the last digit is exact for any number of them. It finds twice the fraction's ns.
        let mut doubled = 0;
        for (at, &byte) in fraction.iter().enumerate().rev() {
            match byte {
                b'0'..=b'9' => doubled = (doubled + i64::from(byte - b'0') * 2 * unit_ns) / 10,
                b'_' => check_underscore(fraction, at, 10)?,
                _ => return Err(shape),
            }
        }
        if fraction.is_empty() {
            return Err(shape);
        }
        ns += i128::from((doubled + 1) / 2);
    }
    Ok(Time { ns, fraction: !rest.is_empty() })
}

fn date(text: &[u8]) -> Result<i128, Mistake> {
    const SHAPE: Mistake = "a date is written like `2024-12-31`";
    let mut fields = text.splitn(3, |&byte| byte == b'-');
    let mut next = || i64::try_from(field(fields.next().ok_or(SHAPE)?, SHAPE)?).map_err(|_| TOO_LARGE);
    let (year, month, day) = (next()?, next()?, next()?);
    if !(1..=12).contains(&month) {
        return Err("months go from 1 to 12");
    }
    days_from_civil(year, month, 1).ok_or(TOO_LARGE)?;
    let days = days_from_civil(year, month, day).ok_or("that month has no such day")?;
    Ok(i128::from(days) * i128::from(NANOS_PER_DAY))
}

fn time_of_day(text: &[u8]) -> Result<Time, Mistake> {
    const SHAPE: Mistake = "a time of day is written like `23:59` or `23:59:30.5`";
    let mut fields = text.splitn(3, |&byte| byte == b':');
    let mut next = || field(fields.next().ok_or(SHAPE)?, SHAPE);
    let (hours, minutes) = (next()?, next()?);
    let seconds = fields.next().unwrap_or(b"0");
    if hours > 23 {
        return Err("hours go from 0 to 23");
    }
    if minutes > 59 || field(split_while(seconds, |byte| byte != b'.').0, SHAPE)? > 59 {
        return Err("minutes and seconds go from 0 to 59");
    }
    let seconds = amount(seconds, NANOS_PER_SECOND, SHAPE)?;
    let ns = i128::from(hours * 3600 + minutes * 60) * i128::from(NANOS_PER_SECOND) + seconds.ns;
    if ns < NANOS_PER_DAY.into() { Ok(Time { ns, ..seconds }) } else { Err("its fraction rounds up to the next day") }
}

fn field(text: &[u8], shape: Mistake) -> Result<u64, Mistake> {
    if text.is_empty() { Err(shape) } else { u64::try_from(digits(text, 10, shape)?).map_err(|_| TOO_LARGE) }
}

fn split_sign(text: &[u8]) -> (i128, &[u8]) {
    match text {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] => (1, rest),
        _ => (1, text),
    }
}

fn split_while(text: &[u8], keep: impl Fn(u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(text.iter().position(|&byte| !keep(byte)).unwrap_or(text.len()))
}
