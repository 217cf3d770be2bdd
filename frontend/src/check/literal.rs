//! Literals to values: type prefixes, and the range and step of each time type.

use plcjit_runtime::calendar::{civil_from_days, days_from_civil};
use plcjit_runtime::scalar::{CharWidth, IntType, Scalar, TimeKind, TimeType};
use plcjit_runtime::scalar_text::spell;

use super::Checker;
use super::coerce::Slot;
use super::fold::{encode, units};
use super::time::{DAY, reach};
use super::types::{self, Class};
use super::untyped::{First, Open};
use super::value::{Value, number, start, truth};
use crate::program::{Constant, Expr, Head};
use crate::{Code, Diagnostic, Dialect, Span, ast};

impl Checker<'_> {
    pub(super) fn literal(&mut self, literal: &ast::Literal, span: Span) -> Option<Value> {
        let prefix = match literal.prefix {
            Some(name)
                if self.capitals(name) == "C" && self.definition(name, |found| found.unit.is_none()).is_none() =>
            {
                return self.counter_literal(&literal.value, span);
            }
            Some(name) => Some(self.named_type(name)?),
            None => None,
        };
        let value = match (&literal.value, prefix.map(|ty| self.types.class(ty))) {
            (&ast::Value::Bool(value), _) => truth(value, span).into(),
            (&ast::Value::Int(code), Some(Class::Char(_))) => {
                self.check_fit(code, prefix?, span)?;
                number(code, prefix?, span).into()
            }
            (&ast::Value::Int(value), _) => Value::Whole(value, span),
            (&ast::Value::Real { double, single }, _) => Value::Open(Open::new(First::Real { double, single }, span)),
            (&ast::Value::Time { kind, long, ns, fraction }, _) => {
                self.time_literal(self.dialect.time(kind, long), ns, fraction, span)?.into()
            }
            (
                ast::Value::Text(CharWidth::Narrow, bytes),
                Some(Class::Char(CharWidth::Wide) | Class::String(CharWidth::Wide)),
            ) => self.text(&encode(&String::from_utf8_lossy(bytes), CharWidth::Wide), CharWidth::Wide, span).into(),
            (ast::Value::Text(width, bytes), Some(Class::Char(_))) if units(bytes, *width).eq([0]) => {
                number(0, prefix?, span).into()
            }
            (ast::Value::Text(width, bytes), _) => self.text(bytes, *width, span).into(),
        };
        match prefix {
            Some(ty) => Some(self.coerce(value, ty, Slot::Role("the value after `#`"))?.into()),
            None => Some(value),
        }
    }

    /// `C#998` is the WORD `16#0998`.
    fn counter_literal(&mut self, value: &ast::Value, span: Span) -> Option<Value> {
        let &ast::Value::Int(count @ 0..=999) = value else {
            let message =
                format!("`{}` is no value of an `s7` counter, which goes from `C#0` to `C#999`", self.quote(span));
            return self.fail(Diagnostic::new(Code::OutOfRange, span, message));
        };
        Some(number(count / 100 * 0x100 + count / 10 % 10 * 0x10 + count % 10, types::bits(IntType::U16), span).into())
    }

    /// A string ends at its first zero.
    pub(super) fn text(&mut self, bytes: &[u8], width: CharWidth, span: Span) -> Expr {
        let length = units(bytes, width).take_while(|&unit| unit != 0).count();
        let ty = self.types.string(width, length.max(1) as u32);
        start(Head::Constant(Constant::Text(bytes[..length * width.bytes() as usize].to_vec())), ty, span)
    }

    fn time_literal(&mut self, time: TimeType, ns: i128, fraction: bool, span: Span) -> Option<Expr> {
        let ty = types::time(time.kind, time.long);
        let tick = i128::from(time.tick_ns);
        let (first, last) = literal_range(time);
        let limit = if !(first..=last).contains(&ns) {
            let [first, last] = [first, last].map(|ns| spell(Scalar::Time(time), time.nearest_tick(ns) as u64));
            format!("holds {first} to {last}")
        } else if ns % tick != 0 && !fraction {
            let step = spell(Scalar::Time(Dialect::IEC.time(TimeKind::Duration, false)), tick as u64);
            format!("counts in steps of {step}")
        } else if time.kind == TimeKind::TimeOfDay {
            return Some(number(time.nearest_tick(ns) % (i128::from(DAY) / tick), ty, span));
        } else {
            return Some(number(time.nearest_tick(ns), ty, span));
        };
        let hint = self.dialect.hint(|other| {
            let time = other.time(time.kind, time.long);
            let (first, last) = literal_range(time);
            (first..=last).contains(&ns) && (fraction || ns % i128::from(time.tick_ns) == 0)
        });
        let (written, ty, dialect) = (self.quote(span), self.a_type(ty), self.dialect.name);
        let message = format!("`{written}` does not fit in {ty}, which in the dialect `{dialect}` {limit}{hint}");
        self.fail(Diagnostic::new(Code::OutOfRange, span, message))
    }
}

/// The first and last ns that a literal may give. Dates that count in ns are documented in whole years.
fn literal_range(time: TimeType) -> (i128, i128) {
    let (first, last) = reach(time);
    let day = i128::from(DAY);
    match time.kind {
        TimeKind::TimeOfDay => return (0, day - 1),
        TimeKind::Date | TimeKind::DateAndTime if time.tick_ns == 1 => {}
        _ => return (first, last),
    }
    let new_year = |ns: i128, later: i64| days_from_civil(civil_from_days((ns / day) as i64).0 + later, 1, 1);
    let start = |days: Option<i64>| days.map(|days| i128::from(days) * day);
    (start(new_year(first, 1)).unwrap_or(first), start(new_year(last, 0)).map_or(last, |ns| ns - 1))
}
