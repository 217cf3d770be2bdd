//! String literals to the bytes that memory holds.
//!
//! `'…'` is UTF-8 and its `$hh` is one byte. `"…"` is UTF-16 and its `$hhhh` is one unit. Either escape can spell
//! something that is not valid in its encoding, which is kept as it is.

use std::ops::Range;

use plcjit_runtime::scalar::CharWidth;

/// Reads a quoted literal, with or without a prefix such as `STRING#`, as text of the given width.
///
/// Either quote serves for either width, since a shell makes one of them awkward to type.
pub fn parse_string_literal(text: &str, width: CharWidth) -> Result<Vec<u8>, String> {
    let text = text.trim();
    let is_prefix = |name: &str| ["STRING", "WSTRING", "CHAR", "WCHAR"].iter().any(|p| p.eq_ignore_ascii_case(name));
    let quoted = text.split_once('#').filter(|(prefix, _)| is_prefix(prefix)).map_or(text, |(_, rest)| rest);
    if !quoted.starts_with(['\'', '"']) || closed_length(quoted.as_bytes()) != Some(quoted.len()) {
        return Err("a string stands in quotes, as in `'text'`, and a quote inside it is written `$'`".to_owned());
    }
    let bytes = unescape(quoted, width).map_err(|range| format!("`{}` is not an escape: {ESCAPES}", &quoted[range]))?;
    if bytes.chunks(width.bytes() as usize).any(|unit| unit.iter().all(|&byte| byte == 0)) {
        return Err("a string cannot hold the character 0, which ends it".to_owned());
    }
    Ok(bytes)
}

pub(crate) const ESCAPES: &str = "write `$$` for a dollar sign; the other escapes are `$'`, `$\"`, `$L`, `$N`, `$P`, \
    `$R`, `$T`, and a code of two hex digits in '…' or four in \"…\"";

/// The length of the literal that `text` starts with, if it is closed on its line.
pub(crate) fn closed_length(text: &[u8]) -> Option<usize> {
    let mut escaped = false;
    for (at, &byte) in text.iter().enumerate().skip(1).take_while(|&(_, &byte)| byte != b'\n') {
        if byte == text[0] && !escaped {
            return Some(at + 1);
        }
        escaped = byte == b'$' && !escaped;
    }
    None
}

/// Decodes a closed literal with its quotes. The error is where a bad escape stands in it.
pub(crate) fn unescape(quoted: &str, width: CharWidth) -> Result<Vec<u8>, Range<usize>> {
    let hex_digits = if quoted.starts_with('"') { 4 } else { 2 };
    let mut bytes = Vec::with_capacity(quoted.len());
    let mut rest = &quoted[1..quoted.len() - 1];
    while let Some((plain, escape)) = rest.split_once('$') {
        push(&mut bytes, plain, width);
        let named = match escape.bytes().next().map(|letter| letter.to_ascii_uppercase()) {
            Some(b'$' | b'\'' | b'"') => Some(&escape[..1]),
            Some(b'L' | b'N') => Some("\n"),
            Some(b'P') => Some("\u{C}"),
            Some(b'R') => Some("\r"),
            Some(b'T') => Some("\t"),
            _ => None,
        };
        if let Some(named) = named {
            push(&mut bytes, named, width);
            rest = &escape[1..];
            continue;
        }
        let dollar = quoted.len() - escape.len() - 2;
        let digits = escape.bytes().take(hex_digits).take_while(u8::is_ascii_hexdigit).count();
        let bad = dollar..quoted.ceil_char_boundary(dollar + 1 + digits.max(1));
        let code =
            u16::from_str_radix(&escape[..digits], 16).ok().filter(|_| digits == hex_digits).ok_or(bad.clone())?;
        match width {
            CharWidth::Wide => bytes.extend(code.to_le_bytes()),
            CharWidth::Narrow if hex_digits == 2 => bytes.push(code as u8),
            CharWidth::Narrow => {
                push(&mut bytes, char::from_u32(code.into()).ok_or(bad)?.encode_utf8(&mut [0; 4]), width)
            }
        }
        rest = &escape[digits..];
    }
    push(&mut bytes, rest, width);
    Ok(bytes)
}

fn push(bytes: &mut Vec<u8>, text: &str, width: CharWidth) {
    match width {
        CharWidth::Narrow => bytes.extend(text.bytes()),
        CharWidth::Wide => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_are_decoded() {
        let narrow = |text| parse_string_literal(text, CharWidth::Narrow).unwrap();
        assert_eq!(narrow("'it$'s $$5$n$411$FF'"), b"it's $5\nA1\xFF");
        assert_eq!(narrow(" string#'a#\"é' "), "a#\"é".as_bytes());
        assert_eq!(narrow("\"$03A9\""), "Ω".as_bytes());
        assert_eq!(parse_string_literal("\"a$\"$03A9\"", CharWidth::Wide).unwrap(), b"a\0\"\0\xA9\x03");
    }

    #[test]
    fn bad_literals_are_refused() {
        for text in ["", "abc", "'", "'abc", "'a'b'", "'$'", "'$4'", "'$é'", "\"$41\"", "'$00'", "INT#'a'"] {
            assert!(parse_string_literal(text, CharWidth::Narrow).is_err(), "{text}");
        }
    }
}
