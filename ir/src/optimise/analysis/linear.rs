//! An integer as a constant plus multiples of other values. The sum is exact modulo 2^64.

use smallvec::SmallVec;

use crate::ssa::{Binary, Def, Unary, Value, Values};

const DEPTH: u32 = 8;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    pub constant: i64,
    /// Each value once, in order, with a factor that is not zero.
    pub terms: SmallVec<[(Value, i64); 4]>,
}

impl Linear {
    pub fn of(values: &Values, value: Value) -> Self {
        let mut sum = Self::default();
        sum.add(values, value, 1, DEPTH);
        sum.terms.retain(|term| term.1 != 0);
        sum.terms.sort_unstable();
        sum
    }

    fn add(&mut self, values: &Values, value: Value, factor: i64, depth: u32) {
        match *values.def(value) {
            Def::Const(bits) => self.constant = self.constant.wrapping_add(factor.wrapping_mul(bits as i64)),
            Def::Unary(Unary::Copy, a) => self.add(values, a, factor, depth),
            Def::Binary(op @ (Binary::Add | Binary::Sub), a, b) if depth > 0 => {
                self.add(values, a, factor, depth - 1);
                self.add(values, b, if op == Binary::Add { factor } else { factor.wrapping_neg() }, depth - 1);
            }
            Def::Binary(Binary::Mul, a, b)
                if depth > 0
                    && let Some(scale) = values.constant(b) =>
            {
                self.add(values, a, factor.wrapping_mul(scale), depth - 1);
            }
            _ => match self.terms.iter_mut().find(|term| term.0 == value) {
                Some(term) => term.1 = term.1.wrapping_add(factor),
                None => self.terms.push((value, factor)),
            },
        }
    }

    pub fn factor_of(&self, value: Value) -> i64 {
        self.terms.iter().find(|term| term.0 == value).map_or(0, |term| term.1)
    }
}
