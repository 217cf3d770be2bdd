//! Operators and numeric functions on scalars.
//!
//! Arithmetic on 32 bits or fewer is exact in a register, so its result is wrapped, or checked, afterwards.

use plcjit_frontend::program::{BinaryOp, Comparison, Step, UnaryOp};
use plcjit_runtime::fault::FaultKind;
use plcjit_runtime::maths::{IntFunction, RealFunction, RealFunction2};
use plcjit_runtime::scalar::IntType;

use super::Overflow;
use super::builder::Builder;
use crate::ssa::*;

impl Builder<'_, '_> {
    pub fn apply_unary(&mut self, op: UnaryOp, value: Value, step: &Step) -> Value {
        let (ty, int) = (self.ty(value), self.storage(step.ty));
        let unary = match (op, ty) {
            (UnaryOp::Negate, Ty::Int) => {
                let zero = self.int(0);
                return self.apply_binary(BinaryOp::Subtract, zero, value, step);
            }
            (UnaryOp::Abs, Ty::Int) if !int.is_signed() => return value,
            (UnaryOp::Abs, Ty::Int) => {
                let size = self.unary(Unary::Abs, ty, value);
                return self.fit(size, int == IntType::I64, int, step.span);
            }
            (UnaryOp::SwapBytes, _) => return self.swapped(self.cell(step.ty), value),
            (UnaryOp::Not, Ty::Bool) => return self.not(value),
            (UnaryOp::Not, _) => return self.with(Binary::Xor, value, int.wrap(-1) as i64),
            (UnaryOp::Negate, _) => Unary::FNeg,
            (UnaryOp::Abs, _) => Unary::FAbs,
            (UnaryOp::Truncate, _) => Unary::Trunc,
            (UnaryOp::Sqrt, _) => Unary::Sqrt,
            (UnaryOp::Ln, _) => Unary::FApply(RealFunction::Ln),
            (UnaryOp::Log, _) => Unary::FApply(RealFunction::Log),
            (UnaryOp::Exp, _) => Unary::FApply(RealFunction::Exp),
            (UnaryOp::Sin, _) => Unary::FApply(RealFunction::Sin),
            (UnaryOp::Cos, _) => Unary::FApply(RealFunction::Cos),
            (UnaryOp::Tan, _) => Unary::FApply(RealFunction::Tan),
            (UnaryOp::Asin, _) => Unary::FApply(RealFunction::Asin),
            (UnaryOp::Acos, _) => Unary::FApply(RealFunction::Acos),
            (UnaryOp::Atan, _) => Unary::FApply(RealFunction::Atan),
            (UnaryOp::FromBcd, _) => Unary::Apply(IntFunction::FromBcd),
            (UnaryOp::ToBcd, _) => Unary::Apply(IntFunction::ToBcd),
            (UnaryOp::YearOfDay, _) => Unary::Apply(IntFunction::Year),
            (UnaryOp::MonthOfDay, _) => Unary::Apply(IntFunction::Month),
            (UnaryOp::DayOfMonth, _) => Unary::Apply(IntFunction::Day),
        };
        self.unary(unary, ty, value)
    }

    pub fn apply_binary(&mut self, op: BinaryOp, left: Value, right: Value, step: &Step) -> Value {
        let int = self.storage(step.ty);
        let signed = int.is_signed();
        let binary = match (op, self.ty(left)) {
            (BinaryOp::And, _) | (BinaryOp::Min, Ty::Bool) => Binary::And,
            (BinaryOp::Or, _) | (BinaryOp::Max, Ty::Bool) => Binary::Or,
            (BinaryOp::Xor, _) => Binary::Xor,
            (_, Ty::F32 | Ty::F64) => real_operator(op),
            (BinaryOp::Add, _) => return self.exact(Binary::Add, Binary::AddOverflows { signed }, left, right, step),
            (BinaryOp::Subtract, _) => {
                return self.exact(Binary::Sub, Binary::SubOverflows { signed }, left, right, step);
            }
            (BinaryOp::Multiply, _) => {
                return self.exact(Binary::Mul, Binary::MulOverflows { signed }, left, right, step);
            }
            (BinaryOp::Divide, _) => return self.divide(left, right, step),
            (BinaryOp::Remainder, _) => return self.remainder(left, right, int),
            (BinaryOp::FloorDivide | BinaryOp::FloorRemainder, _) => return self.floored(op, left, right),
            (BinaryOp::Min | BinaryOp::Max, _) if int == IntType::U64 => {
                let (less, greater) = if op == BinaryOp::Min { (right, left) } else { (left, right) };
                let second = self.binary(Binary::ULt, less, greater);
                return self.select(second, right, left);
            }
            (BinaryOp::Min, _) => Binary::Min,
            (BinaryOp::Max, _) => Binary::Max,
            _ => return self.shift(op, left, right, int),
        };
        self.binary(binary, left, right)
    }

    fn exact(&mut self, op: Binary, overflows: Binary, left: Value, right: Value, step: &Step) -> Value {
        let int = self.storage(step.ty);
        if int.bits() == 64 && self.lowering.overflow == Overflow::Trap {
            let overflows = self.binary(overflows, left, right);
            let fits = self.not(overflows);
            self.check(fits, FaultKind::Overflow, step.span);
        }
        let result = self.binary(op, left, right);
        // The product of two UDINTs can set the top bit.
        if int.bits() == 64 { result } else { self.fit(result, op == Binary::Mul && !int.is_signed(), int, step.span) }
    }

    fn divide(&mut self, left: Value, right: Value, step: &Step) -> Value {
        let int = self.storage(step.ty);
        let plain = self.constant(right).is_some_and(|divisor| divisor != 0 && divisor != -1);
        if !plain {
            let nonzero = self.with(Binary::Ne, right, 0);
            self.check(nonzero, FaultKind::DivisionByZero, step.span);
        }
        match int {
            _ if !int.is_signed() => self.binary(Binary::UDiv, left, right),
            _ if plain => self.binary(Binary::Div, left, right),
            // The processor traps on the lowest value divided by -1, so a division by -1 is a negation.
            IntType::I64 => {
                let (negates, zero, one) = (self.with(Binary::Eq, right, -1), self.int(0), self.int(1));
                let (divisor, negated) = (self.select(negates, one, right), self.select(negates, left, zero));
                let (quotient, negated) = (
                    self.binary(Binary::Div, left, divisor),
                    self.apply_binary(BinaryOp::Subtract, zero, negated, step),
                );
                self.select(negates, negated, quotient)
            }
            _ => {
                let quotient = self.binary(Binary::Div, left, right);
                self.fit(quotient, false, int, step.span)
            }
        }
    }

    // The remainder by 1 is 0, as those by 0 and -1 must be.
    fn remainder(&mut self, left: Value, right: Value, int: IntType) -> Value {
        let (special, one) = (self.within(right, -i64::from(int == IntType::I64), 0), self.int(1));
        let divisor = self.select(special, one, right);
        self.binary(if int.is_signed() { Binary::Rem } else { Binary::URem }, left, divisor)
    }

    fn floored(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let rest = self.binary(Binary::Rem, left, right);
        let minus_one_if_negative = self.with(Binary::Sar, rest, 63);
        let (truncated, correction) = match op {
            BinaryOp::FloorDivide => (self.binary(Binary::Div, left, right), minus_one_if_negative),
            _ => (rest, self.binary(Binary::And, minus_one_if_negative, right)),
        };
        self.binary(Binary::Add, truncated, correction)
    }

    fn shift(&mut self, op: BinaryOp, value: Value, count: Value, int: IntType) -> Value {
        let bits = int.unsigned();
        let value = if int.is_signed() { self.wrap(bits, value) } else { value };
        let shifted = match op {
            BinaryOp::RotateLeft => self.binary(Binary::RotateLeft(bits), value, count),
            BinaryOp::RotateRight => {
                let back = self.with(Binary::Mul, count, -1);
                self.binary(Binary::RotateLeft(bits), value, back)
            }
            _ => {
                let moved =
                    self.binary(if op == BinaryOp::ShiftLeft { Binary::Shl } else { Binary::Shr }, value, count);
                let (in_range, zero) = (self.within(count, 0, i64::from(int.bits()) - 1), self.int(0));
                self.select(in_range, moved, zero)
            }
        };
        self.wrap(int, shifted)
    }

    /// Each operand comes with its storage.
    pub fn compare(&mut self, comparison: Comparison, left: (Value, IntType), right: (Value, IntType)) -> Value {
        let (comparison, (a, a_int), (b, b_int)) = match comparison {
            Comparison::Greater => (Comparison::Less, right, left),
            Comparison::GreaterOrEqual => (Comparison::LessOrEqual, right, left),
            _ => (comparison, left, right),
        };
        let pick = |[equal, not_equal, less, at_most]: [Binary; 4]| match comparison {
            Comparison::Equal => equal,
            Comparison::NotEqual => not_equal,
            Comparison::Less => less,
            _ => at_most,
        };
        match self.ty(a) {
            Ty::F32 | Ty::F64 => return self.binary(pick([Binary::FEq, Binary::FNe, Binary::FLt, Binary::FLe]), a, b),
            Ty::Bool => {
                let a = if comparison == Comparison::NotEqual { a } else { self.not(a) };
                return self.binary(pick([Binary::Xor, Binary::Xor, Binary::And, Binary::Or]), a, b);
            }
            _ if a_int != IntType::U64 && b_int != IntType::U64 => {
                return self.binary(pick([Binary::Eq, Binary::Ne, Binary::Lt, Binary::Le]), a, b);
            }
            _ => {}
        }
        let as_unsigned = self.binary(pick([Binary::Eq, Binary::Ne, Binary::ULt, Binary::ULe]), a, b);
        if !a_int.is_signed() && !b_int.is_signed() {
            return as_unsigned;
        }
        // A negative value is less than every ULINT.
        let negative = self.with(Binary::Lt, if a_int.is_signed() { a } else { b }, 0);
        let if_negative = comparison == Comparison::NotEqual || (comparison != Comparison::Equal && a_int.is_signed());
        let if_negative = self.bool(if_negative);
        self.select(negative, if_negative, as_unsigned)
    }
}

fn real_operator(op: BinaryOp) -> Binary {
    match op {
        BinaryOp::Add => Binary::FAdd,
        BinaryOp::Subtract => Binary::FSub,
        BinaryOp::Multiply => Binary::FMul,
        BinaryOp::Divide => Binary::FDiv,
        BinaryOp::Min => Binary::FMin,
        BinaryOp::Max => Binary::FMax,
        BinaryOp::Remainder => Binary::FApply(RealFunction2::Remainder),
        BinaryOp::Power => Binary::FApply(RealFunction2::Power),
        BinaryOp::Atan2 => Binary::FApply(RealFunction2::Atan2),
        _ => unreachable!("{op:?} takes integers"),
    }
}
