//! The string functions.

use plcjit_runtime::scalar::CharWidth;

use crate::Span;
use crate::check::Checker;
use crate::check::coerce::Slot;
use crate::check::types::{Class, LINT};
use crate::check::untyped::{First, Open};
use crate::check::value::{Value, start};
use crate::program::{Builtin, Constant, Head};

impl Checker<'_> {
    pub(super) fn text_function(&mut self, builtin: Builtin, values: Vec<Value>, span: Span) -> Option<Value> {
        let strings = match builtin {
            Builtin::Concat => values.len(),
            Builtin::Insert | Builtin::Replace | Builtin::Find => 2,
            _ => 1,
        };
        let width = values[..strings].iter().find_map(|value| match self.types.class(value.nominal()?) {
            Class::String(width) | Class::Char(width) => Some(width),
            _ => None,
        });
        let width = width.unwrap_or(CharWidth::Narrow);
        let capacities = values[..strings].iter().filter_map(Value::nominal).map(|ty| self.types.capacity(ty));
        let capacity = capacities.fold(0, u32::saturating_add);
        let string = self.types.roomy_string(width, 0);
        let input = |(at, value)| match at < strings {
            true => self.coerce(value, string, Slot::Role("this input")),
            false => self.integer(value, "a length or position"),
        };
        let arguments: Vec<_> = values.into_iter().enumerate().map(input).collect();
        let head = Head::Builtin(builtin, arguments.into_iter().collect::<Option<_>>()?);
        let counts = matches!(builtin, Builtin::Len | Builtin::Find);
        let expr = start(head, if counts { LINT } else { self.types.roomy_string(width, capacity) }, span);
        Some(match self.types.evaluate(&expr) {
            Some(Constant::Int(count)) => Value::Whole(count, span),
            Some(Constant::Text(text)) => self.text(&text, width, span).into(),
            _ if counts => Value::Open(Open::new(First::Count(expr), span)),
            _ => expr.into(),
        })
    }
}
