//! A dialect's limits on how literals are written. They are checked here, since only the text shows them.

use plcjit_runtime::literal::UNITS;
use plcjit_runtime::scalar::TimeKind;

use super::Parser;
use crate::Span;
use crate::ast::Value;
use crate::dialect::Limit;

impl Parser<'_> {
    /// Whether the current token, which is a valid literal, keeps to the limits. `whole` includes its prefix and its sign.
    pub(super) fn allows_literal(&mut self, value: &Value, signed: bool, whole: Span) -> bool {
        let text = self.text(self.span());
        let breaks = |limit: &&Limit| match (**limit, value) {
            (Limit::PointBeforeExponent, Value::Real { .. }) => !text.contains('.'),
            (Limit::UnsignedBasedNumbers, Value::Int(_)) => signed && text.contains('#'),
            (Limit::TextLength { in_code, initial }, Value::Text(width, bytes)) => {
                let characters = match width.bytes() {
                    1 => String::from_utf8_lossy(bytes).chars().count(),
                    unit => bytes.len() / unit as usize,
                };
                characters > if self.in_initial { initial } else { in_code }
            }
            (limit, &Value::Time { kind, long, ns, .. }) => {
                breaks_time_limit(limit, text.split_once('#').unwrap_or_default().1, kind, long, ns)
            }
            _ => false,
        };
        let Some(limit) = self.dialect.limits.iter().find(breaks) else { return true };
        // Nothing needs repair, so this does not count as a mistake of syntax.
        self.refusals.push(self.dialect.refusal(limit, self.quote(whole).trim_matches('`'), whole));
        false
    }
}

/// `text` is what follows the `#`.
fn breaks_time_limit(limit: Limit, text: &str, kind: TimeKind, long: bool, ns: i128) -> bool {
    const SECOND: usize = 3;
    let unit = |name: &str| UNITS.iter().position(|(unit, _)| unit.eq_ignore_ascii_case(name));
    let units: Vec<_> = text.split(|c: char| !c.is_ascii_alphabetic()).filter_map(unit).collect();
    let last_unit = units.last().copied().unwrap_or(SECOND);
    let decimals: String = text.split_once('.').unwrap_or_default().1.chars().filter(char::is_ascii_digit).collect();
    // Long multiplication from the last digit, in which a remainder is a part of a ns.
    let carry = |carry, digit: u8| {
        let product = carry + i64::from(digit - b'0') * UNITS[last_unit].1;
        (product % 10 == 0).then_some(product / 10)
    };
    let is_whole_ns = decimals.bytes().rev().try_fold(0, carry).is_some();
    match limit {
        Limit::PlainDurations if kind == TimeKind::Duration => {
            text.contains(['+', '-', '_']) || units.windows(2).any(|pair| pair[1] != pair[0] + 1)
        }
        Limit::WholeMilliseconds if kind == TimeKind::Duration && !long => !is_whole_ns || ns % 1_000_000 != 0,
        Limit::WholeNanoseconds => !is_whole_ns,
        Limit::SecondDecimals(most) => last_unit == SECOND && decimals.len() > most,
        _ => false,
    }
}
