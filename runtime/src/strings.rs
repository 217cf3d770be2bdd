//! Conversions of strings, which write into room that the caller gives and never allocate.

use std::fmt;

use crate::scalar::Scalar;
use crate::scalar_text;

/// No scalar's text is longer.
pub const LONGEST_FORMATTED: usize = 64;

/// Writes a scalar's text, and gives its length.
pub fn format(scalar: Scalar, bits: u64, room: &mut [u8]) -> usize {
    let mut out = Filling { room, used: 0 };
    scalar_text::format(scalar, bits, &mut out).map_or(0, |()| out.used)
}

/// The bits of the value that the text spells, or 0.
pub fn parse(scalar: Scalar, text: &[u8]) -> u64 {
    scalar_text::parse(scalar, text).unwrap_or(0)
}

/// Writes UTF-8 as UTF-16, and gives the number of units. A byte that is not UTF-8 stands for its own code point.
pub fn widen(text: &[u8], room: &mut [u8]) -> usize {
    let units = text
        .utf8_chunks()
        .flat_map(|chunk| chunk.valid().encode_utf16().chain(chunk.invalid().iter().map(|&byte| byte.into())));
    units.zip(room.chunks_exact_mut(2)).map(|(unit, slot)| slot.copy_from_slice(&unit.to_le_bytes())).count()
}

/// Writes UTF-16 as UTF-8, and gives the number of bytes. Half a surrogate pair becomes U+FFFD.
pub fn narrow(text: &[u8], room: &mut [u8]) -> usize {
    let units = text.chunks_exact(2).map(|unit| u16::from_le_bytes([unit[0], unit[1]]));
    char::decode_utf16(units).fold(0, |used, letter| {
        used + letter.unwrap_or(char::REPLACEMENT_CHARACTER).encode_utf8(&mut room[used..]).len()
    })
}

struct Filling<'a> {
    room: &'a mut [u8],
    used: usize,
}

impl fmt::Write for Filling<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.room.get_mut(self.used..self.used + text.len()).ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.used += text.len();
        Ok(())
    }
}
