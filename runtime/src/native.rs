//! The helpers that compiled code calls with raw pointers into its block.
//!
//! Lengths count a string's units. Units may be unaligned, since a string can lie anywhere in the image.

#![allow(unsafe_code)]

use std::slice;

use crate::scalar::Scalar;
use crate::search::{self, SLACK};
use crate::strings::{self, LONGEST_FORMATTED};
use crate::{calendar, scalar_text};

type Unit = [u8; 2];

/// # Safety
/// Both runs of `bytes` lie in the block.
pub unsafe extern "C" fn move_bytes(to: *mut u8, from: *const u8, bytes: usize) {
    // SAFETY: both runs are valid, and `copy` allows them to overlap.
    unsafe { std::ptr::copy(from, to, bytes) }
}

/// # Safety
/// The run of `bytes` lies in the block.
pub unsafe extern "C" fn zero(to: *mut u8, bytes: usize) {
    // SAFETY: the run is valid.
    unsafe { to.write_bytes(0, bytes) }
}

/// -1, 0 or 1.
///
/// # Safety
/// Both strings lie in the block.
pub unsafe extern "C" fn compare(a: *const u8, b: *const u8, a_len: usize, b_len: usize) -> i64 {
    // SAFETY: both are valid, the block has slack past its last string, and nothing writes it meanwhile.
    let (a, b) = unsafe { (slice::from_raw_parts(a, a_len + SLACK), slice::from_raw_parts(b, b_len + SLACK)) };
    search::compare(a, b) as i64
}

/// # Safety
/// Both strings lie in the block.
pub unsafe extern "C" fn compare_wide(a: *const Unit, b: *const Unit, a_len: usize, b_len: usize) -> i64 {
    // SAFETY: both are valid, and nothing writes them meanwhile.
    let (a, b) = unsafe { (slice::from_raw_parts(a, a_len), slice::from_raw_parts(b, b_len)) };
    a.iter().copied().map(u16::from_le_bytes).cmp(b.iter().copied().map(u16::from_le_bytes)) as i64
}

/// The position from 1, or 0.
///
/// # Safety
/// Both strings lie in the block.
pub unsafe extern "C" fn find(text: *const u8, sought: *const u8, text_len: usize, sought_len: usize) -> usize {
    // SAFETY: both are valid, the block has slack past its last string, and nothing writes it meanwhile.
    let (text, sought) =
        unsafe { (slice::from_raw_parts(text, text_len + SLACK), slice::from_raw_parts(sought, sought_len + SLACK)) };
    search::find(text, sought).map_or(0, |at| at + 1)
}

/// # Safety
/// Both strings lie in the block.
pub unsafe extern "C" fn find_wide(
    text: *const Unit,
    sought: *const Unit,
    text_len: usize,
    sought_len: usize,
) -> usize {
    // SAFETY: both are valid, and nothing writes them meanwhile.
    let (text, sought) = unsafe { (slice::from_raw_parts(text, text_len), slice::from_raw_parts(sought, sought_len)) };
    let Some(first) = sought.first() else { return 0 };
    text.windows(sought_len).position(|window| window[0] == *first && window == sought).map_or(0, |at| at + 1)
}

/// # Safety
/// `to` has room for the longest text.
pub unsafe extern "C" fn format(to: *mut u8, bits: u64, scalar: &Scalar) -> usize {
    // SAFETY: the room is valid, and nothing else uses it.
    strings::format(*scalar, bits, unsafe { slice::from_raw_parts_mut(to, LONGEST_FORMATTED) })
}

/// # Safety
/// The text lies in the block.
pub unsafe extern "C" fn parse(text: *const u8, len: usize, scalar: &Scalar) -> u64 {
    // SAFETY: the text is valid, and nothing writes it meanwhile.
    strings::parse(*scalar, unsafe { slice::from_raw_parts(text, len) })
}

/// # Safety
/// The text lies in the block.
pub unsafe extern "C" fn parses(text: *const u8, len: usize, scalar: &Scalar) -> u64 {
    // SAFETY: the text is valid, and nothing writes it meanwhile.
    scalar_text::parse(*scalar, unsafe { slice::from_raw_parts(text, len) }).is_some().into()
}

/// # Safety
/// The text lies in the block, and `to` has room of its own for as many wide units.
pub unsafe extern "C" fn widen(to: *mut u8, text: *const u8, len: usize) -> usize {
    // SAFETY: both are valid, and they do not overlap.
    let (text, room) = unsafe { (slice::from_raw_parts(text, len), slice::from_raw_parts_mut(to, 2 * len)) };
    strings::widen(text, room)
}

/// # Safety
/// The text lies in the block, and `to` has room of its own for three bytes a unit.
pub unsafe extern "C" fn narrow(to: *mut u8, text: *const u8, len: usize) -> usize {
    // SAFETY: both are valid, and they do not overlap.
    let (text, room) = unsafe { (slice::from_raw_parts(text, 2 * len), slice::from_raw_parts_mut(to, 3 * len)) };
    strings::narrow(text, room)
}

/// Days since 1970, or the lowest integer for a day that does not exist.
pub extern "C" fn days_from_civil(year: i64, month: i64, day: i64) -> i64 {
    calendar::days_from_civil(year, month, day).unwrap_or(i64::MIN)
}
