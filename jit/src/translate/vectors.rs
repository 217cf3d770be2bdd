//! Operations on vectors. Casts between lane types cost nothing.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32X4, F64, F64X2, I8X16, I16X8, I32X4, I64, I64X2};
use cranelift_codegen::ir::{self as clif, InstBuilder, Type};
use plcjit_ir::ssa::*;
use plcjit_runtime::trigonometry::sin_cos;

use super::Translator;

impl Translator<'_> {
    pub fn vector(&mut self, op: Vector) -> clif::Value {
        match op {
            Vector::Bytes(bytes) => self.vector_constant(I8X16, u128::from_le_bytes(bytes)),
            Vector::Splat(lane, scalar) => {
                let scalar = self.get_as(scalar, lanes(lane).lane_type());
                self.builder.ins().splat(lanes(lane), scalar)
            }
            Vector::Insert(lane, vector, index, scalar) => {
                let (vector, scalar) = (self.get_as(vector, lanes(lane)), self.get_as(scalar, lanes(lane).lane_type()));
                self.builder.ins().insertlane(vector, scalar, index)
            }
            Vector::Extract(lane, vector, index) => {
                let vector = self.get_as(vector, lanes(lane));
                let scalar = self.builder.ins().extractlane(vector, index);
                if matches!(lane, Lane::I8 | Lane::I16 | Lane::I32) {
                    self.builder.ins().sextend(I64, scalar)
                } else {
                    scalar
                }
            }
            Vector::Unary(lane, op, operand) => self.lane_unary(lane, op, operand),
            Vector::Binary(lane, op, left, right) => self.lane_binary(lane, op, left, right),
            Vector::Blend(mask, then, otherwise) => {
                // In the type of its comparison, the mask is known to be one, and the blend is one instruction.
                let mask = self.get(mask);
                let ty = self.type_of(mask);
                let (then, otherwise) = (self.get_as(then, ty), self.get_as(otherwise, ty));
                self.builder.ins().bitselect(mask, then, otherwise)
            }
            Vector::Shuffle(a, b, pattern) => {
                let (a, b) = (self.get_as(a, I8X16), self.get_as(b, I8X16));
                let pattern = self.builder.func.dfg.immediates.push(pattern.as_slice().into());
                self.builder.ins().shuffle(a, b, pattern)
            }
            Vector::Convert { from, to, signed, operand } => {
                let operand = self.get_as(operand, lanes(from));
                let ins = self.builder.ins();
                match (from, to) {
                    (Lane::F64, _) => ins.fvdemote(operand),
                    (Lane::F32, _) => ins.fvpromote_low(operand),
                    (_, Lane::F64) => {
                        let wide = ins.swiden_low(operand);
                        self.builder.ins().fcvt_from_sint(F64X2, wide)
                    }
                    _ if signed => ins.swiden_low(operand),
                    _ => ins.uwiden_low(operand),
                }
            }
            Vector::SinCos(angle) => {
                let angle = self.get(angle);
                let both = self.call_host(sin_cos as *const (), &[angle], &[F64, F64]).to_vec();
                let sines = self.builder.ins().splat(F64X2, both[0]);
                self.builder.ins().insertlane(sines, both[1], 1)
            }
            Vector::TopBits(operand) => {
                let operand = self.get_as(operand, I8X16);
                self.builder.ins().vhigh_bits(I64, operand)
            }
        }
    }

    fn lane_unary(&mut self, lane: Lane, op: Unary, operand: Value) -> clif::Value {
        let value = self.get_as(operand, lanes(lane));
        let ins = self.builder.ins();
        match op {
            Unary::Abs => ins.iabs(value),
            Unary::SignedToReal => ins.fcvt_from_sint(F32X4, value),
            Unary::RealToInt(_) => ins.fcvt_to_sint_sat(I32X4, value),
            _ => self.unary(op, value, lanes(lane)),
        }
    }

    fn lane_binary(&mut self, lane: Lane, op: Binary, left: Value, right: Value) -> clif::Value {
        let (ty, a) = (lanes(lane), self.get_as(left, lanes(lane)));
        let b = if self.values.ty(right) == Ty::Vector { self.get_as(right, ty) } else { self.get(right) };
        match op {
            // Only these two shapes become one instruction.
            Binary::FMin | Binary::FMax => {
                let (less, greater) = if op == Binary::FMin { (b, a) } else { (a, b) };
                let second = self.builder.ins().fcmp(FloatCC::LessThan, less, greater);
                let second = self.cast(second, ty);
                self.builder.ins().bitselect(second, b, a)
            }
            Binary::Lt => self.builder.ins().icmp(IntCC::SignedGreaterThan, b, a),
            _ if op.takes_reals() => self.real_binary(op, a, b),
            _ => self.binary(op, a, b),
        }
    }
}

pub fn lanes(lane: Lane) -> Type {
    match lane {
        Lane::I8 => I8X16,
        Lane::I16 => I16X8,
        Lane::I32 => I32X4,
        Lane::I64 => I64X2,
        Lane::F32 => F32X4,
        Lane::F64 => F64X2,
    }
}
