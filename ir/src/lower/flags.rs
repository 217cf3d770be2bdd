//! Operations whose failure gives 0 and sets flags, where the program asks for that in place of a fault.

use plcjit_frontend::program::{Operation, Place, Root, Step};
use plcjit_runtime::reserved::Role;
use plcjit_runtime::scalar::{CharWidth, Scalar};

use super::builder::Builder;
use super::expression::Item;
use super::place::Target;
use super::strings::Text;
use crate::evaluate::real_bits;
use crate::ssa::*;

impl Builder<'_, '_> {
    pub fn flagged(&mut self, item: Item, operation: &Operation, step: &Step) -> Value {
        let (value, failed) = match (operation, item) {
            (Operation::Binary(op, operand), item) => {
                let divisor = self.scalar(operand);
                let ty = self.ty(divisor);
                let (equal, one) = if ty == Ty::Int { (Binary::Eq, 1) } else { (Binary::FEq, real_bits(ty, 1.0)) };
                let [zero, one] = [0, one].map(|bits| self.define(ty, Def::Const(bits)));
                let failed = self.binary(equal, divisor, zero);
                let (dividend, divisor) = (self.select(failed, zero, item.scalar()), self.select(failed, one, divisor));
                (self.apply_binary(*op, dividend, divisor, step), failed)
            }
            (Operation::Unary(op), item) => {
                let value = self.apply_unary(*op, item.scalar(), step);
                let (is_zero, has_digits) = (self.with(Binary::Eq, value, 0), self.with(Binary::Ne, item.scalar(), 0));
                (value, self.binary(Binary::And, is_zero, has_digits))
            }
            (_, item) => self.checked_parse(item.text(), self.scalar_type(step.ty)),
        };
        let (latest, any) = (self.flag(Role::LatestError), self.flag(Role::AnyError));
        self.store(Cell::Bool, latest.address, failed);
        let earlier = self.load(Cell::Bool, any.address);
        let either = self.binary(Binary::Or, earlier, failed);
        self.store(Cell::Bool, any.address, either);
        value
    }

    fn flag(&mut self, role: Role) -> Target {
        let program = self.lowering.plan.program;
        let global = program.reserved.iter().find(|it| it.role == role).expect("a flagged step has its flags").global;
        let variable = &program.globals[global.0 as usize];
        self.resolve(&Place { root: Root::Global(global), path: Vec::new(), ty: variable.ty, span: variable.span })
    }

    /// The value, and whether the text is bad.
    fn checked_parse(&mut self, text: Text, scalar: Scalar) -> (Value, Value) {
        let narrow = self.in_width(text, CharWidth::Narrow);
        let text = self.joined(narrow);
        let bits = self.ask(Helper::Parse(scalar), &[text.address], &[text.length]);
        let good = self.ask(Helper::Parses(scalar), &[text.address], &[text.length]);
        (self.parsed(bits, scalar), self.with(Binary::Eq, good, 0))
    }
}
