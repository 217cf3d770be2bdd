//! Compares and searches narrow strings sixteen bytes at a time.
//!
//! Each slice here runs on for [`SLACK`] bytes past its string, as the block always does. Those bytes are read and ignored.

#![allow(unsafe_code)]

use std::cmp::Ordering;

pub const SLACK: usize = 16;

pub fn compare(a: &[u8], b: &[u8]) -> Ordering {
    let shared = a.len().min(b.len()) - SLACK;
    let mut start = 0;
    while start < shared {
        let at = start + (!equal_bytes(chunk(a, start), chunk(b, start))).trailing_zeros() as usize;
        if at < shared.min(start + SLACK) {
            return a[at].cmp(&b[at]);
        }
        start += SLACK;
    }
    a.len().cmp(&b.len())
}

/// Where `sought` first starts in `text`. Candidates are those whose first and last bytes match.
pub fn find(text: &[u8], sought: &[u8]) -> Option<usize> {
    let last = (sought.len() - SLACK).checked_sub(1)?;
    let starts = (text.len() - SLACK).checked_sub(last)?;
    let ends = ([sought[0]; SLACK], [sought[last]; SLACK]);
    let mut start = 0;
    while start < starts {
        let mut candidates = equal_bytes(chunk(text, start), ends.0) & equal_bytes(chunk(text, start + last), ends.1);
        while candidates != 0 {
            let at = start + candidates.trailing_zeros() as usize;
            if at >= starts {
                return None;
            }
            let same = (!equal_bytes(chunk(text, at), chunk(sought, 0))).trailing_zeros() as usize;
            if same > last || same == SLACK && text[at..at + last] == sought[..last] {
                return Some(at);
            }
            candidates &= candidates - 1;
        }
        start += SLACK;
    }
    None
}

fn chunk(bytes: &[u8], start: usize) -> [u8; SLACK] {
    *bytes[start..].first_chunk().expect("a string has slack")
}

/// A bit for each byte that the two have in common.
#[cfg(target_arch = "x86_64")]
fn equal_bytes(a: [u8; SLACK], b: [u8; SLACK]) -> u16 {
    use std::arch::x86_64::{_mm_cmpeq_epi8, _mm_loadu_si128, _mm_movemask_epi8};
    // SAFETY: every x86-64 processor has SSE2, and each load reads the sixteen bytes of an array.
    unsafe {
        _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_loadu_si128(a.as_ptr().cast()), _mm_loadu_si128(b.as_ptr().cast()))) as u16
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn equal_bytes(a: [u8; SLACK], b: [u8; SLACK]) -> u16 {
    (0..SLACK).map(|index| u16::from(a[index] == b[index]) << index).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_plain_way_whatever_follows_the_strings() {
        let source = b"abaabaaabaaaabaaaaaaaaaaaaaaaaaaaaabaaaaaaaaaaaaaaaaaacaaaaaaaaaaaaaaaaaaaaaaaaaab";
        let spans: Vec<(usize, usize)> = (0..26).flat_map(|start| (0..40).map(move |length| (start, length))).collect();
        for &(start, length) in &spans {
            for &(other_start, other_length) in spans.iter().step_by(3) {
                let (a, b) = (&source[start..][..length + SLACK], &source[other_start..][..other_length + SLACK]);
                let (text, sought) = (&a[..length], &b[..other_length]);
                assert_eq!(compare(a, b), text.cmp(sought));
                let plain = (0..length).find(|&at| other_length > 0 && text[at..].starts_with(sought));
                assert_eq!(find(a, b), plain, "{sought:?} in {text:?}");
            }
        }
    }
}
