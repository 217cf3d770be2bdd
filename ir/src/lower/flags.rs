//! Operations whose failure gives 0 and sets flags, where the program asks for that in place of a fault.

use plcjit_frontend::program::{Operation, Place, Root, Step};
use plcjit_runtime::reserved::Role;
use plcjit_runtime::scalar::{CharWidth, IntType, Scalar, TimeKind, TimeType};

use super::builder::Builder;
use super::expression::Item;
use super::place::{BYTE, Target};
use super::strings::{Piece, Text};
use crate::ssa::*;

impl Builder<'_, '_> {
    pub fn flagged(&mut self, item: Item, operation: &Operation, step: &Step) -> Value {
        let (value, failed) = match (operation, item) {
            (Operation::Binary(op, operand), item) => {
                let (divisor, zero, one) = (self.scalar(operand), self.int(0), self.int(1));
                let failed = self.with(Binary::Eq, divisor, 0);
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

    /// The value, and whether the text is bad. Bad text reads as 0, so only a 0 needs a second look.
    fn checked_parse(&mut self, text: Text, scalar: Scalar) -> (Value, Value) {
        let narrow = self.in_width(text, CharWidth::Narrow);
        let text = self.joined(narrow);
        let bits = self.ask(Helper::Parse(scalar), &[text.address], &[text.length]);
        let (is_zero, label) = (self.with(Binary::Eq, bits, 0), self.function.new_label());
        let doubtful = self.body(|this| {
            let good = this.with_scratch(|this| this.spells_zero(text, scalar));
            Jump { label, args: vec![this.not(good)] }
        });
        let good = self.body(|this| Jump { label, args: vec![this.bool(false)] });
        let failed = self.define(Ty::Bool, Def::Given);
        self.nest(label, NestKind::If(is_zero), vec![doubtful, good], vec![failed]);
        (self.parsed(bits, scalar), failed)
    }

    fn spells_zero(&mut self, text: Piece, scalar: Scalar) -> Value {
        let widest = match scalar {
            // Counted from the day before, the first day is no longer 0.
            Scalar::Time(time) if matches!(time.kind, TimeKind::Date | TimeKind::DateAndTime) => {
                return self.reads_as_nonzero(text, Scalar::Time(TimeType { epoch_day: time.epoch_day - 1, ..time }));
            }
            Scalar::Time(time) => Scalar::Time(TimeType { storage: IntType::I64, tick_ns: 1, ..time }),
            Scalar::Real | Scalar::Lreal => Scalar::Lreal,
            _ => Scalar::Int(IntType::I64),
        };
        let mut is_zero = self.is_zero_with_digits(text, widest);
        for word in ["FALSE", "False", "false", "BOOL#FALSE"].into_iter().filter(|_| scalar == Scalar::Bool) {
            let (address, length) = (self.lowering.literal(word.as_bytes()), self.int(word.len() as i64));
            let order = self.ask(Helper::Compare(CharWidth::Narrow), &[text.address, address], &[text.length, length]);
            let is_word = self.with(Binary::Eq, order, 0);
            is_zero = self.binary(Binary::Or, is_zero, is_word);
        }
        is_zero
    }

    /// A well-formed zero reads as 0 in the widest type too, and as something else once its first `0` is a `1`.
    fn is_zero_with_digits(&mut self, text: Piece, widest: Scalar) -> Value {
        let (digit, one) = (self.lowering.literal(b"0"), self.int(1));
        let position = self.ask(Helper::Find(CharWidth::Narrow), &[text.address, digit], &[text.length, one]);
        // The copy starts at position 1, so where there is no `0` the `1` lands before it.
        let bytes = text.most + 1;
        let (room, changed) = (self.scratch(bytes), self.int(b'1'.into()));
        let copy = Piece { address: room.field(1, text.most as u32), ..text };
        self.helper(Helper::Move, &[copy.address, text.address], &[text.length]);
        self.store(BYTE, room.element(position, 1), changed);
        let (before, after) = (self.reads_as_nonzero(text, widest), self.reads_as_nonzero(copy, widest));
        let was_zero = self.not(before);
        self.binary(Binary::And, was_zero, after)
    }

    fn reads_as_nonzero(&mut self, text: Piece, scalar: Scalar) -> Value {
        let bits = self.ask(Helper::Parse(scalar), &[text.address], &[text.length]);
        self.with(Binary::Ne, bits, 0)
    }
}
