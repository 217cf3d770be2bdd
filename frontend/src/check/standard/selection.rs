//! `SEL`, `MUX`, and comparisons of more than two inputs.

use super::Function;
use crate::check::Checker;
use crate::check::coerce::Slot;
use crate::check::operator::Common;
use crate::check::types::BOOL;
use crate::check::untyped::{First, Open};
use crate::check::value::{Typed, Value, after, known_number};
use crate::program::{BinaryOp, Comparison, Expr};
use crate::{Code, Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn select(
        &mut self,
        function: Function,
        selector: Value,
        choices: Vec<Value>,
        name: Span,
        span: Span,
    ) -> Option<Value> {
        let selector = match function {
            Function::Select => self.coerce(selector, BOOL, Slot::Role("the selector `G`"))?,
            _ => self.integer(selector, "the selector `K`")?,
        };
        if let Some(chosen) = known_number(&selector).filter(|chosen| !(0..choices.len() as i128).contains(chosen)) {
            let message = format!("this `{}` has no input number {chosen}", self.quote(name));
            let label = format!("not within 0..{}", choices.len() - 1);
            return self.fail(Diagnostic::new(Code::IndexOutOfRange, selector.span, message).label(label));
        }
        let first_type = choices.iter().find_map(Value::nominal);
        let alike =
            choices.iter().all(|choice| choice.nominal().zip(first_type).is_some_and(|(a, b)| self.types.same(a, b)));
        let choices: Vec<_> =
            choices.into_iter().map(|choice| if alike { choice } else { self.unnamed(choice) }).collect();
        let has_real = choices.iter().any(Value::is_open_real);
        let is_open = |choice: &Value| choice.nominal().is_none_or(|ty| has_real && self.types.integer(ty).is_some());
        let Some(Value::Typed(leader)) = choices.iter().find(|choice| !is_open(choice)) else {
            return Some(Value::Open(Open::new(First::Choose { selector, choices }, span)));
        };

        let (leader, leader_span) = (Common::of(leader), leader.expr.span);
        let mut common = leader;
        let mut typed = Vec::with_capacity(choices.len());
        for choice in choices {
            let choice = self.adapt(choice, leader, false, None)?;
            let Some(wider) = self.common(common, &choice) else {
                let (this, other) = (self.a_type(choice.nominal), self.a_type(leader.nominal));
                let message = format!("`{}` cannot choose between {other} and {this}", self.quote(name));
                let mismatch =
                    Diagnostic::new(Code::WrongOperand, choice.expr.span, message).label(format!("this is {this}"));
                return self
                    .fail(mismatch.related(leader_span, format!("this is {other}")).help("give all choices one type"));
            };
            common = wider;
            typed.push(choice.expr);
        }
        let choices = typed.into_iter().map(|choice| self.cast(choice, common.work)).collect();
        Some(Value::Typed(Typed { expr: self.choose(selector, choices, common.work, span), nominal: common.nominal }))
    }

    /// Whether the comparison holds between each input and the next. Each is evaluated once.
    pub(super) fn compare_all(&mut self, comparison: Comparison, mut values: Vec<Value>, name: Span) -> Option<Expr> {
        if values.len() == 2 {
            let right = values.pop()?;
            return self.compare(comparison, values.pop()?, right, name);
        }
        let context = values.iter().filter_map(Value::nominal).find(|&ty| self.types.integer(ty).is_none());
        let mut first = Vec::new();
        let values: Vec<_> =
            values.into_iter().map(|value| self.pin_value(value, context, &mut first)).collect::<Option<_>>()?;
        let mut all: Option<Expr> = None;
        for pair in values.windows(2) {
            let holds = self.compare(comparison, pair[0].clone(), pair[1].clone(), name)?;
            all = Some(match all {
                Some(all) => self.apply(all, BinaryOp::And, holds),
                None => holds,
            });
        }
        Some(after(first, all?))
    }
}
