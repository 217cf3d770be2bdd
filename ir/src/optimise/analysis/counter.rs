//! Recognises the parameter that counts a loop's passes.

use plcjit_runtime::scalar::IntType;

use super::range::Range;
use super::results;
use crate::optimise::edit::Emitter;
use crate::ssa::*;

/// A parameter that moves by `step` on each pass. The loop goes on only while its next value is within `limit`.
#[derive(Clone, Copy, Debug)]
pub struct Counter {
    /// Among the loop's parameters.
    pub index: usize,
    pub param: Value,
    pub init: Value,
    pub step: i64,
    /// Defined outside the loop.
    pub limit: Value,
    /// Whether the limit itself is out of bounds.
    pub strict: bool,
    /// Whether that is all that the loop's test asks.
    pub sole_test: bool,
    /// The type that the next value wraps to, and whether it does so before the test.
    wrap: Option<(IntType, bool)>,
}

impl Counter {
    pub fn of(nest: &Nest, values: &Values) -> Option<Self> {
        let NestKind::Loop { again, .. } = nest.kind else { return None };
        if nest.bodies[0].jump.label != nest.label {
            return None;
        }
        match *values.def(again) {
            Def::Binary(Binary::And, a, b) => {
                let counter = Self::tested_by(nest, values, a).or_else(|| Self::tested_by(nest, values, b))?;
                Some(Self { sole_test: false, ..counter })
            }
            _ => Self::tested_by(nest, values, again),
        }
    }

    fn tested_by(nest: &Nest, values: &Values, test: Value) -> Option<Self> {
        let (NestKind::Loop { params, inits, .. }, body) = (&nest.kind, &nest.bodies[0]) else { return None };
        let Def::Binary(op @ (Binary::Lt | Binary::Le), less, greater) = *values.def(test) else { return None };
        params.iter().zip(&body.jump.args).enumerate().find_map(|(index, (&param, &next))| {
            let (sum, wrap) = match *values.def(next) {
                Def::Unary(Unary::Wrap(int), sum) => (sum, Some(int)),
                _ => (next, None),
            };
            let Def::Binary(Binary::Add, from, step) = *values.def(sum) else { return None };
            let step =
                values.constant(step).filter(|step| from == param && (1..1 << 31).contains(&step.unsigned_abs()))?;
            let (tested, limit) = if step > 0 { (less, greater) } else { (greater, less) };
            let strict = match op {
                Binary::Lt if tested == param && step.abs() == 1 => false,
                _ if tested == sum || tested == next => op == Binary::Lt,
                _ => return None,
            };
            // A sum that is tested itself must not pass the end of a register.
            let exact = tested == param
                || Range::arithmetic(Binary::Add, Range::anywhere(values, param), Range::only(step)).is_some();
            let inside = params.contains(&limit) || body.ops.iter().any(|op| results(op).contains(&limit));
            let wrap = wrap.map(|int| (int, tested == next));
            (exact && !inside).then_some(Self {
                index,
                param,
                init: inits[index],
                step,
                limit,
                strict,
                sole_test: true,
                wrap,
            })
        })
    }

    /// The values that the counter takes, given the ranges of its start and limit. None if it may wrap on the way.
    pub fn range(&self, init: Range, limit: Range) -> Option<Range> {
        let inward = i64::from(self.strict) * self.step.signum();
        let mut range = match self.step > 0 {
            true => Range::new(init.low, init.high.max(limit.high.saturating_sub(inward))),
            false => Range::new(init.low.min(limit.low.saturating_sub(inward)), init.high),
        };
        if let Some((int, before_test)) = self.wrap {
            let next = Range::arithmetic(Binary::Add, range, Range::only(if before_test { self.step } else { 0 }))?;
            if !next.union(range).within(Range::of_type(int)) {
                return None;
            }
        }
        if let Some(first) = init.single() {
            let whole_steps = |distance: u64| distance - distance % self.step.unsigned_abs();
            range = Range::new(
                first.wrapping_sub_unsigned(whole_steps(first.abs_diff(range.low))),
                first.wrapping_add_unsigned(whole_steps(first.abs_diff(range.high))),
            );
        }
        Some(range)
    }

    /// Whether each pass adds exactly the step, wherever the loop stands.
    pub fn never_wraps(&self, values: &Values) -> bool {
        let Some((int, before_test)) = self.wrap else { return true };
        let next = Range::arithmetic(Binary::Add, Range::anywhere(values, self.param), Range::only(self.step));
        next.is_some_and(|next| next.within(Range::of_type(int)))
            || !before_test && Range::anywhere(values, self.limit).within(Range::of_type(int))
    }

    /// The number of passes, if the counter alone decides it and it is fixed.
    pub fn passes(&self, values: &Values) -> Option<u64> {
        let (init, limit) = (values.constant(self.init)?, values.constant(self.limit)?);
        let range = self.range(Range::only(init), Range::only(limit)).filter(|_| self.sole_test)?;
        Some((range.high.abs_diff(range.low) / self.step.unsigned_abs()).saturating_add(1))
    }

    /// What the counter holds after such a loop.
    pub fn last_value(&self, values: &Values) -> Option<i64> {
        let moved = i128::from(self.passes(values)?) * i128::from(self.step);
        Some(self.storage().unwrap_or(IntType::I64).wrap(i128::from(values.constant(self.init)?) + moved) as i64)
    }

    /// The type that it wraps to.
    pub fn storage(&self) -> Option<IntType> {
        self.wrap.map(|wrap| wrap.0)
    }

    /// Whether a pass with the value `count`, and `more` after it, are all within the limit. Those that follow must also
    /// be within the counter's own range: an exit may have narrowed that, and checks have been removed on its word.
    pub fn goes_on(&self, out: &mut Emitter, count: Value, more: i64) -> Value {
        let mut limit = out.with(Binary::Sub, self.limit, i64::from(self.strict) * self.step.signum());
        if more > 0 {
            let Range { low, high } = Range::anywhere(out.values, self.param);
            limit = if self.step > 0 { out.with(Binary::Min, limit, high) } else { out.with(Binary::Max, limit, low) };
            limit = out.with(Binary::Sub, limit, more * self.step);
        }
        if self.step > 0 { out.binary(Binary::Le, count, limit) } else { out.binary(Binary::Le, limit, count) }
    }

    pub fn most_passes(&self, values: &Values) -> Option<u64> {
        let range = Range::anywhere(values, self.param);
        let most = (range.high.abs_diff(range.low) / self.step.unsigned_abs()).saturating_add(1);
        self.passes(values).or(self.never_wraps(values).then_some(most))
    }
}
