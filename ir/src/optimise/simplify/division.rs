//! Divides by a constant with a multiplication, after Granlund and Montgomery.
//!
//! With `m = ceil(2^s / d)`, `x * m >> s` is `x / d` for every `x` in `0..=most` if `(m * d - 2^s) * most < 2^s`.
//! For a negative `x` of no greater size it is one less than the truncated quotient, unless `d` is a power of two.

use super::Simplifier;
use crate::optimise::analysis::range::Range;
use crate::ssa::Binary::*;
use crate::ssa::{Binary, Value};

impl Simplifier<'_> {
    pub fn divide(&mut self, op: Binary, x: Value, divisor: i64) -> Option<Value> {
        if divisor < 2 {
            return None;
        }
        let quotient =
            if matches!(op, Div | Rem) { self.signed_quotient(x, divisor)? } else { self.quotient(x, divisor)? };
        if matches!(op, Div | UDiv) {
            return Some(quotient);
        }
        let whole = self.with(Mul, quotient, divisor);
        let rest = self.binary(Sub, x, whole);
        let low = if op == Rem && self.range(x).low < 0 { 1 - divisor } else { 0 };
        self.narrow(rest, Range::new(low, divisor - 1));
        Some(rest)
    }

    fn quotient(&mut self, x: Value, divisor: i64) -> Option<Value> {
        let range = self.range(x);
        let most = if range.low < 0 { u64::MAX } else { range.high as u64 };
        let (factor, shift) = reciprocal(divisor, most, 0)?;
        if u128::from(most) * u128::from(factor) <= u64::MAX.into() && shift < 64 {
            let product = self.with(Mul, x, factor as i64);
            return Some(self.with(Shr, product, shift.into()));
        }
        let (factor, shift) = reciprocal(divisor, most, 64)?;
        let high = self.with(UMulHigh, x, factor as i64);
        Some(self.with(Shr, high, (shift - 64).into()))
    }

    fn signed_quotient(&mut self, x: Value, divisor: i64) -> Option<Value> {
        let range = self.range(x);
        if divisor.count_ones() == 1 {
            let sign = self.with(Sar, x, 63);
            let bias = self.with(And, sign, divisor - 1);
            let biased = self.binary(Add, x, bias);
            return Some(self.with(Sar, biased, divisor.trailing_zeros().into()));
        }
        let most = range.low.unsigned_abs().max(range.high.unsigned_abs());
        let (factor, shift) = reciprocal(divisor, most, 0)?;
        let floor = if u128::from(most) * u128::from(factor) <= i64::MAX as u128 && shift < 64 {
            let product = self.with(Mul, x, factor as i64);
            self.with(Sar, product, shift.into())
        } else {
            let (factor, shift) = reciprocal(divisor, most, 64)?;
            let high = self.with(MulHigh, x, factor as i64);
            // A factor with its top bit set was taken as 2^64 less than it is.
            let high = if (factor as i64) < 0 { self.binary(Add, high, x) } else { high };
            self.with(Sar, high, (shift - 64).into())
        };
        let sign = self.with(Sar, x, 63);
        Some(self.binary(Sub, floor, sign))
    }
}

/// The `m` with the least `s` that serves, from `least_shift` up, unless it needs more than 64 bits.
fn reciprocal(divisor: i64, most: u64, least_shift: u32) -> Option<(u64, u32)> {
    let divisor = divisor as u128;
    let (factor, shift) = (least_shift..128)
        .map(|shift| ((1u128 << shift).div_ceil(divisor), shift))
        .find(|&(factor, shift)| (factor * divisor - (1 << shift)) * u128::from(most) < 1 << shift)?;
    Some((factor.try_into().ok()?, shift))
}
