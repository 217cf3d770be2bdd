//! Operations on BOOLs, integers and reals, in the shapes that Cranelift turns into the fewest instructions.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, Type};
use plcjit_ir::ssa::*;
use plcjit_runtime::scalar::IntType;

use super::{Translator, native};

impl Translator<'_> {
    pub fn compute(&mut self, value: Value) -> clif::Value {
        let ty = native(self.values.ty(value));
        match *self.values.def(value) {
            Def::Const(_) | Def::Given | Def::Bounded(..) => unreachable!("no `Let` computes {value:?}"),
            Def::Load(cell, address) => self.load(cell, &address),
            Def::Unary(op, operand) => {
                let operand = self.get(operand);
                self.unary(op, operand, ty)
            }
            Def::Binary(Binary::Mul, left, right)
                if let Some(factor) = self.values.constant(right)
                    && factor.count_ones() == 1 =>
            {
                let left = self.get(left);
                self.builder.ins().ishl_imm_u(left, i64::from(factor.trailing_zeros()))
            }
            // A contact that is normally closed costs no more than one that is open.
            Def::Binary(Binary::And, left, right) if self.negated(left).is_some() != self.negated(right).is_some() => {
                let (left, right) = if self.negated(left).is_some() { (right, left) } else { (left, right) };
                let (open, (closed, _)) = (self.get(left), self.condition(right));
                self.builder.ins().band_not(open, closed)
            }
            Def::Binary(op, left, right) => {
                let (left, right) = (self.get(left), self.get(right));
                if op.takes_reals() { self.real_binary(op, left, right) } else { self.binary(op, left, right) }
            }
            Def::Vector(op) => self.vector(op),
            Def::Select(test, then, otherwise) => self.select(test, then, otherwise),
            Def::Within(operand, low, high) => {
                let operand = self.get(operand);
                self.within(operand, low, high)
            }
        }
    }

    /// What a BOOL is the negation of.
    fn negated(&self, test: Value) -> Option<Value> {
        match *self.values.def(test) {
            Def::Binary(Binary::Xor, inner, one) if self.values.ty(test) == Ty::Bool => {
                (self.values.constant(one) == Some(1)).then_some(inner)
            }
            _ => None,
        }
    }

    /// A value to test, and whether it is zero when the BOOL holds.
    pub fn condition(&mut self, test: Value) -> (clif::Value, bool) {
        let inner = self.negated(test);
        (self.get(inner.unwrap_or(test)), inner.is_some())
    }

    pub fn within(&mut self, value: clif::Value, low: i64, high: i64) -> clif::Value {
        let (code, left, right) = self.range_test(value, low, high);
        self.builder.ins().icmp(code, left, right)
    }

    pub fn outside(&mut self, value: clif::Value, low: i64, high: i64) -> clif::Value {
        let (code, left, right) = self.range_test(value, low, high);
        self.builder.ins().icmp(code.complement(), left, right)
    }

    fn range_test(&mut self, value: clif::Value, low: i64, high: i64) -> (IntCC, clif::Value, clif::Value) {
        let whole_type = |int: &IntType| (int.lowest(), int.highest()) == (low.into(), high.into());
        match (low, high) {
            _ if low == high => (IntCC::Equal, value, self.int(low)),
            (i64::MIN, _) => (IntCC::SignedLessThanOrEqual, value, self.int(high)),
            (_, i64::MAX) => (IntCC::SignedGreaterThanOrEqual, value, self.int(low)),
            _ => match [IntType::I16, IntType::I32, IntType::U32].into_iter().find(whole_type) {
                Some(int) => (IntCC::Equal, self.wrap(value, int), value),
                None => (
                    IntCC::UnsignedLessThanOrEqual,
                    self.plus(value, low.wrapping_neg()),
                    self.int(high.wrapping_sub(low)),
                ),
            },
        }
    }

    fn wrap(&mut self, value: clif::Value, int: IntType) -> clif::Value {
        if int.bits() == 64 {
            return value;
        }
        let narrow = self.builder.ins().ireduce(storage(int), value);
        if int.is_signed() { self.builder.ins().sextend(I64, narrow) } else { self.builder.ins().uextend(I64, narrow) }
    }

    // Cranelift selects reals with a branch, which a noisy signal would mispredict.
    fn select(&mut self, test: Value, then: Value, otherwise: Value) -> clif::Value {
        let (test, inverted) = self.condition(test);
        let (then, otherwise) = if inverted { (otherwise, then) } else { (then, otherwise) };
        let ty = native(self.values.ty(then));
        let (then, otherwise) = (self.get_as(then, ty), self.get_as(otherwise, ty));
        if !ty.is_float() {
            return self.builder.ins().select(test, then, otherwise);
        }
        let one = self.builder.ins().uextend(ty.as_int(), test);
        let mask = self.builder.ins().ineg(one);
        let (mask, differing) = (self.cast(mask, ty), self.builder.ins().bxor(then, otherwise));
        let flipped = self.builder.ins().band(differing, mask);
        self.builder.ins().bxor(otherwise, flipped)
    }

    pub fn unary(&mut self, op: Unary, value: clif::Value, ty: Type) -> clif::Value {
        let from = self.type_of(value);
        let ins = self.builder.ins();
        match op {
            Unary::Copy => value,
            Unary::Wrap(int) => self.wrap(value, int),
            Unary::Abs => ins.iabs(value),
            Unary::FromBool => ins.uextend(I64, value),
            Unary::Apply(function) => self.call_host(function.code() as *const (), &[value], &[ty])[0],
            Unary::SignedToReal => ins.fcvt_from_sint(ty, value),
            Unary::UnsignedToReal => ins.fcvt_from_uint(ty, value),
            Unary::RealToInt(IntType::U64) => ins.fcvt_to_uint_sat(I64, value),
            Unary::RealToInt(IntType::I64) => ins.fcvt_to_sint_sat(I64, value),
            Unary::RealToInt(IntType::I32) => {
                let narrow = ins.fcvt_to_sint_sat(I32, value);
                self.builder.ins().sextend(I64, narrow)
            }
            Unary::RealToInt(int) => {
                let whole = ins.fcvt_to_sint_sat(I64, value);
                let (low, high) = (self.int(int.lowest() as i64), self.int(int.highest() as i64));
                let above = self.builder.ins().smax(whole, low);
                self.builder.ins().smin(above, high)
            }
            Unary::Resize if ty == F32 => ins.fdemote(ty, value),
            Unary::Resize => ins.fpromote(ty, value),
            Unary::ToBits => {
                let bits = self.cast(value, from.as_int());
                if from == F32 { self.builder.ins().uextend(I64, bits) } else { bits }
            }
            Unary::FromBits => {
                let bits = if ty == F32 { ins.ireduce(I32, value) } else { value };
                self.cast(bits, ty)
            }
            Unary::FNeg => ins.fneg(value),
            Unary::FAbs => ins.fabs(value),
            Unary::Sqrt => ins.sqrt(value),
            Unary::Nearest => ins.nearest(value),
            Unary::Trunc => ins.trunc(value),
            Unary::FApply(function) => {
                let code = if ty == F32 { function.code32() as *const () } else { function.code64() as *const () };
                self.call_host(code, &[value], &[ty])[0]
            }
        }
    }

    pub fn binary(&mut self, op: Binary, a: clif::Value, b: clif::Value) -> clif::Value {
        let ins = self.builder.ins();
        match op {
            Binary::Add => ins.iadd(a, b),
            Binary::Sub => ins.isub(a, b),
            Binary::Mul => ins.imul(a, b),
            Binary::RotateLeft(IntType::U64) => ins.rotl(a, b),
            Binary::RotateLeft(int) => {
                let narrow = ins.ireduce(storage(int), a);
                let rotated = self.builder.ins().rotl(narrow, b);
                self.builder.ins().uextend(I64, rotated)
            }
            Binary::MulHigh => ins.smulhi(a, b),
            Binary::UMulHigh => ins.umulhi(a, b),
            Binary::Div => ins.sdiv(a, b),
            Binary::Rem => ins.srem(a, b),
            Binary::UDiv => ins.udiv(a, b),
            Binary::URem => ins.urem(a, b),
            Binary::Min => ins.smin(a, b),
            Binary::Max => ins.smax(a, b),
            Binary::And => ins.band(a, b),
            Binary::Or => ins.bor(a, b),
            Binary::Xor => ins.bxor(a, b),
            Binary::Shl => ins.ishl(a, b),
            Binary::Shr => ins.ushr(a, b),
            Binary::Sar => ins.sshr(a, b),
            Binary::Eq => ins.icmp(IntCC::Equal, a, b),
            Binary::Ne => ins.icmp(IntCC::NotEqual, a, b),
            Binary::Lt => ins.icmp(IntCC::SignedLessThan, a, b),
            Binary::Le => ins.icmp(IntCC::SignedLessThanOrEqual, a, b),
            Binary::ULt => ins.icmp(IntCC::UnsignedLessThan, a, b),
            Binary::ULe => ins.icmp(IntCC::UnsignedLessThanOrEqual, a, b),
            Binary::AddOverflows { signed: true } => ins.sadd_overflow(a, b).1,
            Binary::AddOverflows { signed: false } => ins.uadd_overflow(a, b).1,
            Binary::SubOverflows { signed: true } => ins.ssub_overflow(a, b).1,
            Binary::SubOverflows { signed: false } => ins.usub_overflow(a, b).1,
            Binary::MulOverflows { signed: true } => ins.smul_overflow(a, b).1,
            Binary::MulOverflows { signed: false } => ins.umul_overflow(a, b).1,
            _ => unreachable!("{op:?} takes reals"),
        }
    }

    pub fn real_binary(&mut self, op: Binary, a: clif::Value, b: clif::Value) -> clif::Value {
        let ty = self.type_of(a);
        let ins = self.builder.ins();
        match op {
            Binary::FAdd => ins.fadd(a, b),
            Binary::FSub => ins.fsub(a, b),
            Binary::FMul => ins.fmul(a, b),
            Binary::FDiv => ins.fdiv(a, b),
            // Only these two shapes become one instruction.
            Binary::FMin | Binary::FMax => {
                let (less, greater) = if op == Binary::FMin { (b, a) } else { (a, b) };
                let second = ins.fcmp(FloatCC::LessThan, less, greater);
                self.builder.ins().select(second, b, a)
            }
            Binary::FApply(function) => {
                let code = if ty == F32 { function.code32() as *const () } else { function.code64() as *const () };
                self.call_host(code, &[a, b], &[ty])[0]
            }
            Binary::FEq => ins.fcmp(FloatCC::Equal, a, b),
            Binary::FNe => ins.fcmp(FloatCC::NotEqual, a, b),
            Binary::FLt => ins.fcmp(FloatCC::LessThan, a, b),
            Binary::FLe => ins.fcmp(FloatCC::LessThanOrEqual, a, b),
            _ => unreachable!("{op:?} takes integers"),
        }
    }
}

fn storage(int: IntType) -> Type {
    Type::int(int.bits() as u16).expect("an integer of 8 to 64 bits")
}
