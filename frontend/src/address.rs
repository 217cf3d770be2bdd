//! Direct addresses such as `%IX0.1` and `%QW3`, to places in the process image.
//!
//! Each size counts in its own unit, and all sizes overlap: `%IW3` is bytes 6 and 7, and `%IX10` is bit 2 of byte 1.

use plcjit_runtime::image::{Area, Location};
use plcjit_runtime::scalar::{IntType, Scalar};

use crate::Dialect;

/// The place, and the type that its size stands for: BOOL, or BYTE to LWORD. The error is a whole message.
pub fn parse_address(text: &str, dialect: &Dialect) -> Result<(Location, Scalar), String> {
    let bad = |why: &str| format!("`{text}` is not a valid address: {why}");
    let (area, rest) = split_area(text).ok_or_else(|| bad("it must start with `%I`, `%Q` or `%M`"))?;
    let (bits, rest) = split_size(rest);
    let numbers: Option<Vec<u64>> = rest.split('.').map(number).collect();
    let (first_bit, bits) = match numbers.as_deref() {
        Some(&[index]) => (index * u64::from(bits), bits),
        Some(&[index, bit]) => {
            let unit = u64::from(bits.max(8));
            if bit >= unit {
                return Err(bad(&format!("the bit after the `.` goes from 0 to {}", unit - 1)));
            }
            (index * unit + bit, 1)
        }
        _ => return Err(bad("write a size (X, B, W, D or L) and a number, as in `%IW3`, or a bit, as in `%IX0.7`")),
    };
    if first_bit + u64::from(bits) > 8 * u64::from(dialect.area_bytes) {
        let limit = dialect.area_bytes >> 20;
        return Err(format!("`{text}` lies past the limit of {limit} MiB for each area of the process image"));
    }
    let scalar = match bits {
        1 => Scalar::Bool,
        8 => Scalar::Bits(IntType::U8),
        16 => Scalar::Bits(IntType::U16),
        32 => Scalar::Bits(IntType::U32),
        _ => Scalar::Bits(IntType::U64),
    };
    let bit = (bits == 1).then_some((first_bit % 8) as u8);
    Ok((Location { area, byte: (first_bit / 8) as u32, bit }, scalar))
}

/// The area of `%I*`, which `VAR_CONFIG` completes.
pub(crate) fn open_area(text: &str) -> Option<Area> {
    split_area(text).filter(|(_, rest)| split_size(rest).1 == "*").map(|(area, _)| area)
}

/// The width and number of a part of a value: `3`, `%X3` or `%W1`.
pub(crate) fn parse_part(text: &str) -> Option<(u32, u32)> {
    let (bits, index) = split_size(text.strip_prefix('%').unwrap_or(text));
    Some((bits, number(index)? as u32))
}

fn split_area(text: &str) -> Option<(Area, &str)> {
    let area = match text.as_bytes() {
        [b'%', b'I' | b'i', ..] => Area::Inputs,
        [b'%', b'Q' | b'q', ..] => Area::Outputs,
        [b'%', b'M' | b'm', ..] => Area::Markers,
        _ => return None,
    };
    Some((area, &text[2..]))
}

/// The size in bits, and what follows its letter. No letter means a bit.
fn split_size(text: &str) -> (u32, &str) {
    match text.bytes().next().map(|letter| letter.to_ascii_uppercase()) {
        Some(b'X') => (1, &text[1..]),
        Some(b'B') => (8, &text[1..]),
        Some(b'W') => (16, &text[1..]),
        Some(b'D') => (32, &text[1..]),
        Some(b'L') => (64, &text[1..]),
        _ => (1, text),
    }
}

/// It saturates far beyond any limit, so that a huge number is refused for its size.
fn number(text: &str) -> Option<u64> {
    let digits =
        text.starts_with(|c: char| c.is_ascii_digit()) && text.bytes().all(|b| b.is_ascii_digit() || b == b'_');
    digits.then(|| text.replace('_', "").parse().unwrap_or(u32::MAX).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_size_counts_in_its_own_unit() {
        let cases = [
            ("%IX2.7", 2, Some(7), 1),
            ("%q1.0", 1, Some(0), 1),
            ("%MX10", 1, Some(2), 1),
            ("%IW3", 6, None, 2),
            ("%MW40.11", 81, Some(3), 1),
            ("%QL2097151", (16 << 20) - 8, None, 8),
        ];
        for (text, byte, bit, bytes) in cases {
            let (location, scalar) = parse_address(text, &Dialect::IEC).unwrap();
            assert_eq!((location.byte, location.bit, scalar.storage().bytes()), (byte, bit, bytes), "{text}");
        }
    }

    #[test]
    fn bad_addresses_are_refused() {
        for text in ["", "%", "%é", "%Z0", "%IW", "%IX0.8", "%IX0.1.2", "%IW+1", "%I*", "%QL2097152", "%MB99999999999"]
        {
            assert!(parse_address(text, &Dialect::IEC).is_err(), "{text}");
        }
    }
}
