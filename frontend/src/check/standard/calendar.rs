//! Dates and times of day from their parts, and back.

use plcjit_runtime::scalar::{IntType, TimeKind, TimeType};

use crate::check::Checker;
use crate::check::coerce::Slot;
use crate::check::time::{Count, DAY, MILLISECOND, reach};
use crate::check::types::{self, Class, Facts, LINT};
use crate::check::untyped::{First, Open};
use crate::check::value::{Typed, Value, known, known_number, start};
use crate::program::{BinaryOp, Builtin, Expr, Head, Operation, Statement, Type, TypeKind, UnaryOp};
use crate::{Code, Diagnostic, Span, ast};

/// How many of each part of a time of day make one of the part before it: hours, minutes, seconds, ms.
const CLOCK: [i128; 4] = [24, 60, 60, 1000];

impl Checker<'_> {
    pub(super) fn time_input(&mut self, value: Value, kind: TimeKind, long: bool) -> Option<Expr> {
        self.coerce(value, types::time(kind, long), Slot::Role("this input"))
    }

    /// A part that is out of its range is the fault `subrange`, as is a day that the type does not hold.
    pub(super) fn join(&mut self, time: TimeType, values: Vec<Value>, span: Span) -> Option<Expr> {
        let parts: Vec<_> = values.into_iter().map(|value| self.integer(value, "a part of a date or time")).collect();
        let mut parts: Vec<_> = parts.into_iter().collect::<Option<_>>()?;
        let clock = parts.split_off(if time.kind == TimeKind::TimeOfDay { 0 } else { 3 });
        let mut total = if parts.is_empty() { None } else { Some(self.days(parts, time, span)?) };
        let unit = if clock.is_empty() { DAY } else { MILLISECOND };
        for (part, size) in clock.into_iter().zip(CLOCK) {
            let part = self.within(part, (0, size - 1), "this part of a time of day")?;
            total = Some(match total {
                Some(total) => self.apply(self.apply_number(total, BinaryOp::Multiply, size), BinaryOp::Add, part),
                None => part,
            });
        }
        Some(self.time_of(Count { expr: total?, unit, epoch_day: 0 }, time))
    }

    fn days(&mut self, parts: Vec<Expr>, time: TimeType, span: Span) -> Option<Expr> {
        let is_known = parts.iter().all(|part| known(part).is_some());
        let mut days = start(Head::Builtin(Builtin::DaysFromCivil, parts), LINT, span);
        if is_known {
            let Some(constant) = self.types.evaluate(&days) else {
                return self.fail(
                    Diagnostic::new(Code::OutOfRange, span, "there is no such day")
                        .help("give the year, the month, then the day"),
                );
            };
            days.head = Head::Constant(constant);
        }
        let (first, last) = reach(time);
        let day = i128::from(DAY);
        let whole_days = (-(-first).div_euclid(day), (last + i128::from(time.tick_ns)).div_euclid(day) - 1);
        self.within(days, whole_days, "the day, counted from 1970,")
    }

    /// An integer as a LINT that is checked against a range.
    fn within(&mut self, expr: Expr, (low, high): (i128, i128), what: &str) -> Option<Expr> {
        if let Some(value) = known_number(&expr).filter(|value| !(low..=high).contains(value)) {
            return self.fail(Diagnostic::new(
                Code::OutOfRange,
                expr.span,
                format!("{what} is {value}, and must be within {low}..{high}"),
            ));
        }
        let kind = TypeKind::Subrange { base: IntType::I64, low, high };
        let range =
            self.types.add(Type { name: format!("LINT({low}..{high})"), kind, initial: None }, Facts::default());
        Some(self.convert(self.convert(expr, range), LINT))
    }

    pub(super) fn join_date_and_time(&mut self, date: Value, clock: Value, long: bool, span: Span) -> Option<Expr> {
        let (date, clock) =
            (self.time_input(date, TimeKind::Date, long), self.time_input(clock, TimeKind::TimeOfDay, long));
        let time = |kind| self.dialect.time(kind, long);
        let operands = [(date?, time(TimeKind::Date)), (clock?, time(TimeKind::TimeOfDay))];
        Some(self.add_times(BinaryOp::Add, operands, time(TimeKind::DateAndTime), span))
    }

    pub(super) fn split(
        &mut self,
        time: TimeType,
        input: &ast::Expr,
        outputs: &[Option<&ast::Argument>],
        statements: &mut Vec<Statement>,
    ) -> Option<()> {
        let whole = self.value(input, None).and_then(|value| self.time_input(value, time.kind, time.long));
        let targets: Vec<_> = outputs.iter().map(|output| output.map(|output| self.target(&output.value))).collect();
        let whole = self.pin(whole?, statements);
        let first = if time.kind == TimeKind::TimeOfDay { 3 } else { 0 };
        for (number, target) in (first..).zip(targets) {
            let Some(target) = target else { continue };
            let (target, count) = (target?, self.ticks(whole.clone(), time));
            let span = target.place.span;
            let part = match [UnaryOp::YearOfDay, UnaryOp::MonthOfDay, UnaryOp::DayOfMonth].get(number) {
                Some(&op) => self.then(self.recount(count, DAY, 0), Operation::Unary(op), LINT, span),
                None => {
                    let unit = CLOCK[number - 2..].iter().product::<i128>() as i64 * MILLISECOND;
                    self.apply_number(
                        self.recount(self.within_day(count), unit, 0),
                        BinaryOp::FloorRemainder,
                        CLOCK[number - 3],
                    )
                }
            };
            // A part suits any integer.
            let nominal = Some(target.ty())
                .filter(|&ty| self.types.integer(ty).is_some())
                .unwrap_or(types::integer(IntType::I16));
            statements.push(self.assign_value(
                *target,
                Value::Typed(Typed { expr: Expr { span, ..part }, nominal }),
                span,
            )?);
        }
        Some(())
    }

    /// Sunday is 0.
    pub(super) fn day_of_week(&mut self, value: Value) -> Option<Value> {
        const FIRST_DAY_OF_1970: i128 = 4;
        let time = match value.nominal().map(|ty| self.types.class(ty)) {
            Some(Class::Time(time)) if matches!(time.kind, TimeKind::Date | TimeKind::DateAndTime) => time,
            _ => return self.fail(self.wrong_operand("this input", "a date", &value)),
        };
        let date = self.definite(value, None)?.expr;
        let span = date.span;
        let days = self.apply_number(self.recount(self.ticks(date, time), DAY, 0), BinaryOp::Add, FIRST_DAY_OF_1970);
        Some(Value::Open(Open::new(First::Converted(self.apply_number(days, BinaryOp::FloorRemainder, 7)), span)))
    }
}
