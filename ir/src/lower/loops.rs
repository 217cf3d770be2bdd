//! `FOR`, `WHILE` and `REPEAT`.
//!
//! Every loop tests at its end, behind a first test where it needs one, and polls the watchdog on each pass.

use plcjit_frontend::Span;
use plcjit_frontend::program::{Expr, ForLoop, Statement, TypeKind};
use plcjit_runtime::fault::FaultKind;
use plcjit_runtime::scalar::IntType;

use super::builder::{Builder, to};
use super::expression::Item;
use crate::ssa::*;

impl Builder<'_, '_> {
    pub fn while_loop(&mut self, condition: &Expr, body: &[Statement], span: Span) {
        let enter = self.lone_value(condition);
        self.branch(enter, |this| this.repeat(body, span, |_| {}, |this| this.lone_value(condition)), |_| None);
    }

    pub fn repeat_loop(&mut self, body: &[Statement], until: &Expr, span: Span) {
        let again = |this: &mut Self| {
            let done = this.lone_value(until);
            this.not(done)
        };
        self.repeat(body, span, |_| {}, again);
    }

    pub fn for_loop(&mut self, it: &ForLoop, span: Span) {
        let (start, end, step) = (self.lone_value(&it.start), self.lone_value(&it.end), self.lone_value(&it.step));
        let (ty, counter) = (it.counter.ty, self.resolve(&it.counter));
        let (storage, step_storage) = (self.storage(ty), self.storage(it.step.ty()));
        self.write(counter, ty, Item::Scalar(start));

        let upward = match self.constant(step) {
            _ if !step_storage.is_signed() => self.bool(true),
            Some(step) => self.bool(step >= 0),
            None => self.within(step, 0, i64::MAX),
        };
        let (less, at_most) =
            if storage == IntType::U64 { (Binary::ULt, Binary::ULe) } else { (Binary::Lt, Binary::Le) };
        // `near op far`, for a loop that runs upward, and the other way round for one that does not.
        let toward = |this: &mut Self, op, near, far| match this.constant(upward) {
            Some(0) => this.binary(op, far, near),
            Some(_) => this.binary(op, near, far),
            None => {
                let (up, down) = (this.binary(op, near, far), this.binary(op, far, near));
                this.select(upward, up, down)
            }
        };
        let check_counter = |this: &mut Self| {
            if let TypeKind::Subrange { low, high, .. } = *this.kind(ty) {
                let current = this.read(counter, ty).scalar();
                this.check_range(current, storage == IntType::U64, (low, high), FaultKind::Subrange, it.counter.span);
            }
        };
        let advance = |this: &mut Self| {
            let current = this.read(counter, ty).scalar();
            let next = this.binary(Binary::Add, current, step);
            this.write(counter, ty, Item::Scalar(next));
            let end = it.later_end.as_ref().map_or(end, |end| this.lone_value(end));
            let small_step = this.constant(step).map_or(step_storage.bits() < 64, |step| i32::try_from(step).is_ok());
            if storage.bits() < 64 && small_step && (step_storage != IntType::U64 || this.constant(step) >= Some(0)) {
                return toward(this, at_most, next, end);
            }
            // The sum may have wrapped, so the step is compared with the distance that is left.
            if matches!((this.constant(step), this.constant(upward)), (Some(1), Some(1)) | (Some(-1), Some(0))) {
                return toward(this, less, current, end);
            }
            let (ahead, behind) = (this.binary(Binary::Sub, end, current), this.binary(Binary::Sub, current, end));
            let (left, backward) = (this.select(upward, ahead, behind), this.with(Binary::Mul, step, -1));
            let stride = this.select(upward, step, backward);
            let (before_end, fits) = (toward(this, at_most, current, end), this.binary(Binary::ULe, stride, left));
            this.binary(Binary::And, before_end, fits)
        };
        let enter = toward(self, at_most, start, end);
        self.branch(enter, |this| this.repeat(&it.body, span, check_counter, advance), |_| None);
    }

    fn repeat(
        &mut self,
        body: &[Statement],
        span: Span,
        before: impl FnOnce(&mut Self),
        again: impl FnOnce(&mut Self) -> Value,
    ) -> Option<Label> {
        self.scope(|this, exit| {
            let label = this.function.new_label();
            let mut test = None;
            let pass = this.body(|this| {
                before(this);
                this.scope(|this, next_pass| {
                    let outer = this.innermost_loop.replace((exit, next_pass));
                    let left_by = this.statements(body);
                    this.innermost_loop = outer;
                    left_by
                });
                this.poll_watchdog(span);
                test = Some(again(this));
                to(label)
            });
            let kind = NestKind::Loop { params: Vec::new(), inits: Vec::new(), again: test? };
            this.nest(label, kind, vec![pass], Vec::new());
            None
        });
        None
    }
}
