//! Times and dates as integer arithmetic on their ticks.
//!
//! A dialect chooses each type's storage, tick and first day, so nothing here assumes any. Work is done in LINT, in
//! the coarsest unit that loses nothing. Every tick and unit divides the next larger one.

use plcjit_runtime::calendar::NANOS_PER_DAY;
use plcjit_runtime::scalar::{TimeKind, TimeType};

use super::Checker;
use super::types::{self, BOOL, Class, LINT, LREAL, REAL};
use super::value::{Value, after, start};
use crate::Span;
use crate::program::{BinaryOp, Comparison, Constant, Expr, Head, Operation, TypeId};

pub const MILLISECOND: i64 = 1_000_000;
pub const SECOND: i64 = 1_000 * MILLISECOND;
pub const DAY: i64 = NANOS_PER_DAY;

pub fn is_duration(time: TimeType) -> bool {
    time.kind == TimeKind::Duration
}

/// The first and last ns that a value of the type may have.
pub fn reach(time: TimeType) -> (i128, i128) {
    let ns = |ticks: i128| ticks * i128::from(time.tick_ns) + time.origin();
    let (first, last) = time.allowed_ticks();
    (ns(first), ns(last))
}

/// Whether `outer` holds every value of `inner`.
pub fn covers(outer: TimeType, inner: TimeType) -> bool {
    let finer = inner.tick_ns % outer.tick_ns == 0;
    outer.kind == inner.kind
        && finer
        && (outer.long || (reach(outer).0 <= reach(inner).0 && reach(inner).1 <= reach(outer).1))
}

/// The ns that 1 stands for when the time is a number, and the day that it counts from.
fn as_number(time: TimeType) -> (i64, i32) {
    match time.kind {
        _ if time.long => (1, 0),
        TimeKind::Duration | TimeKind::TimeOfDay => (MILLISECOND, 0),
        TimeKind::Date if time.tick_ns == DAY => (DAY, time.epoch_day),
        TimeKind::Date | TimeKind::DateAndTime => (SECOND, 0),
    }
}

/// A LINT that counts units of so many ns, from the start of a day.
pub struct Count {
    pub expr: Expr,
    pub unit: i64,
    pub epoch_day: i32,
}

impl Checker<'_> {
    pub(super) fn time_operation(&mut self, op: BinaryOp, left: Value, right: Value, span: Span) -> Option<Value> {
        let time_of = |value: &Value| match value.nominal().map(|ty| self.types.class(ty)) {
            Some(Class::Time(time)) => Some(time),
            _ => None,
        };
        let is_number = |value: &Value| value.nominal().is_none_or(|ty| self.is_number(ty));
        let adds = matches!(op, BinaryOp::Add | BinaryOp::Subtract);
        let result = match (time_of(&left), time_of(&right)) {
            (Some(a), None)
                if is_duration(a) && is_number(&right) && matches!(op, BinaryOp::Multiply | BinaryOp::Divide) =>
            {
                a
            }
            (None, Some(b)) if is_duration(b) && is_number(&left) && op == BinaryOp::Multiply => b,
            (Some(a), Some(b)) => {
                let kind = match (is_duration(a), is_duration(b)) {
                    (true, true) if adds || op == BinaryOp::Remainder => TimeKind::Duration,
                    (false, true) if adds => a.kind,
                    (true, false) if op == BinaryOp::Add => b.kind,
                    (false, false) if op == BinaryOp::Subtract && a.kind == b.kind => TimeKind::Duration,
                    _ => return self.fail(self.bad_operands(span, &left, &right)),
                };
                let result = self.dialect.time(kind, a.long || b.long);
                let (left, right) = (self.definite(left, None)?.expr, self.definite(right, None)?.expr);
                return Some(self.add_times(op, [(left, a), (right, b)], result, span).into());
            }
            _ => return self.fail(self.bad_operands(span, &left, &right)),
        };
        let is_real = |value: &Value| {
            value.is_open_real() || value.nominal().is_some_and(|ty| self.types.class(ty) == Class::Real)
        };
        let work = if is_real(&left) || is_real(&right) { LREAL } else { LINT };
        let (left, right) = (self.definite(left, Some(work))?.expr, self.definite(right, Some(work))?.expr);
        let (left, right) = (self.as_decimal(left), self.as_decimal(right));
        if op == BinaryOp::Divide {
            self.warn_of_zero_divisor(&right, work);
        }
        let (left, right) = (self.convert(left, work), self.convert(right, work));
        let scaled = if op == BinaryOp::Divide && work == LREAL && self.flags_errors() {
            self.attempt_step(left, Operation::Binary(op, right), work, span)
        } else {
            self.arithmetic(left, op, right, work, span)
        };
        Some(self.convert(scaled, types::time(result.kind, result.long)).into())
    }

    /// A REAL as the LREAL of three or six decimals that it stands for, if there is one. A duration has more digits
    /// than a REAL, so without this `T#1s * 0.1` would be a ns too long, and a timer a scan late.
    fn as_decimal(&mut self, factor: Expr) -> Expr {
        /// Adding it and taking it away again leaves the nearest whole number.
        const ROUNDER: i64 = 3 << 51;
        if !self.types.is_single(factor.ty()) {
            return factor;
        }
        let (span, mut first) = (factor.span, Vec::new());
        let factor = self.pin(factor, &mut first);
        let exact = self.convert(factor.clone(), LREAL);
        let nicest = [1_000_000, 1000].into_iter().fold(exact.clone(), |otherwise, scale| {
            let steps = [
                (BinaryOp::Multiply, scale),
                (BinaryOp::Add, ROUNDER),
                (BinaryOp::Subtract, ROUNDER),
                (BinaryOp::Divide, scale),
            ];
            let decimal = steps.into_iter().fold(exact.clone(), |expr, (op, by)| self.apply_real(expr, op, by));
            let same = Operation::Compare(Comparison::Equal, factor.clone());
            let stands_for_it = self.then(self.convert(decimal.clone(), REAL), same, BOOL, span);
            self.choose(stands_for_it, vec![otherwise, decimal], LREAL, span)
        });
        after(first, nicest)
    }

    pub(super) fn add_times(
        &self,
        op: BinaryOp,
        operands: [(Expr, TimeType); 2],
        result: TimeType,
        span: Span,
    ) -> Expr {
        let unit = operands[0].1.tick_ns.min(operands[1].1.tick_ns);
        let [left, right] = operands.map(|(expr, time)| {
            let mut count = self.ticks(expr, time);
            if result.kind == TimeKind::TimeOfDay && is_duration(time) {
                count = self.within_day(count);
            }
            self.recount(
                count,
                unit,
                if matches!(time.kind, TimeKind::Date | TimeKind::DateAndTime) { result.epoch_day } else { 0 },
            )
        });
        let expr = self.then(left, Operation::Binary(op, right), LINT, span);
        self.time_of(Count { expr, unit, epoch_day: result.epoch_day }, result)
    }

    /// A time as one of another type, of the same kind or one that it has a part of.
    pub(super) fn retime(&self, expr: Expr, from: TimeType, to: TimeType) -> Expr {
        if (from.kind, from.tick_ns, from.epoch_day) == (to.kind, to.tick_ns, to.epoch_day) {
            return self.convert(expr, types::time(to.kind, to.long));
        }
        self.time_of(self.ticks(expr, from), to)
    }

    pub(super) fn time_to_number(&self, expr: Expr, from: TimeType, to: TypeId) -> Expr {
        let (unit, epoch_day) = as_number(from);
        let count = self.ticks(expr, from);
        let expr = match self.types.class(to) {
            Class::Bool => count.expr,
            Class::Real if from.tick_ns < unit => {
                let ticks = self.convert(self.recount(count, from.tick_ns, epoch_day), LREAL);
                self.apply_real(ticks, BinaryOp::Divide, unit / from.tick_ns)
            }
            _ if is_duration(from) => self.rescale(count, unit, BinaryOp::Divide),
            _ => self.recount(count, unit, epoch_day),
        };
        self.convert(expr, to)
    }

    pub(super) fn number_to_time(&self, mut expr: Expr, to: TimeType) -> Expr {
        let (mut unit, epoch_day) = as_number(to);
        if self.types.class(expr.ty()) == Class::Real && to.tick_ns < unit {
            expr = self.apply_real(self.convert(expr, LREAL), BinaryOp::Multiply, unit / to.tick_ns);
            unit = to.tick_ns;
        }
        self.time_of(Count { expr: self.convert(expr, LINT), unit, epoch_day }, to)
    }

    pub(super) fn ticks(&self, expr: Expr, time: TimeType) -> Count {
        Count { expr: self.convert(expr, LINT), unit: time.tick_ns, epoch_day: time.epoch_day }
    }

    /// A date drops the time of day, and a time of day wraps at midnight.
    pub(super) fn time_of(&self, count: Count, to: TimeType) -> Expr {
        let ticks = match to.kind {
            TimeKind::Duration => self.rescale(count, to.tick_ns, BinaryOp::Divide),
            TimeKind::TimeOfDay => self.recount(self.within_day(count), to.tick_ns, 0),
            TimeKind::DateAndTime => self.recount(count, to.tick_ns, to.epoch_day),
            TimeKind::Date => {
                let days = self.recount(count, DAY, to.epoch_day);
                self.apply_number(days, BinaryOp::Multiply, (DAY / to.tick_ns).into())
            }
        };
        self.convert(ticks, types::time(to.kind, to.long))
    }

    pub(super) fn within_day(&self, Count { expr, unit, .. }: Count) -> Count {
        Count { expr: self.apply_number(expr, BinaryOp::FloorRemainder, (DAY / unit).into()), unit, epoch_day: 0 }
    }

    /// In another unit and from another day, rounding down.
    pub(super) fn recount(&self, count: Count, unit: i64, epoch_day: i32) -> Expr {
        let days = i128::from(count.epoch_day - epoch_day);
        self.apply_number(
            self.rescale(count, unit, BinaryOp::FloorDivide),
            BinaryOp::Add,
            days * i128::from(DAY / unit),
        )
    }

    fn rescale(&self, count: Count, unit: i64, divide: BinaryOp) -> Expr {
        if count.unit >= unit {
            self.apply_number(count.expr, BinaryOp::Multiply, (count.unit / unit).into())
        } else {
            self.apply_number(count.expr, divide, (unit / count.unit).into())
        }
    }

    fn apply_real(&self, left: Expr, op: BinaryOp, right: i64) -> Expr {
        let right = start(Head::Constant(Constant::Real(right as f64)), LREAL, left.span);
        self.apply(left, op, right)
    }
}
