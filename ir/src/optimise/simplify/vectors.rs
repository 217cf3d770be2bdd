//! Algebra on vectors: constants, and lanes that are taken out only to be put back.

use super::Simplifier;
use crate::evaluate;
use crate::ssa::*;

impl Simplifier<'_> {
    pub fn vector(&mut self, op: Vector) -> Value {
        self.make(op.ty(), Def::Vector(op))
    }

    fn bits(&self, value: Value) -> Option<u128> {
        match *self.values.def(value) {
            Def::Const(bits) => Some(bits.into()),
            Def::Vector(Vector::Bytes(bytes)) => Some(u128::from_le_bytes(bytes)),
            _ => None,
        }
    }

    fn vector_def(&self, value: Value) -> Option<Vector> {
        if let Def::Vector(op) = *self.values.def(value) { Some(op) } else { None }
    }

    pub fn fold_vector(&mut self, op: Vector) -> Option<Value> {
        let mut constant = !matches!(op, Vector::Bytes(_));
        Def::Vector(op).operands(|operand| constant &= self.bits(operand).is_some());
        if constant {
            let bits = evaluate::vector(&op, |operand| self.bits(operand).unwrap_or(0));
            return Some(match op.ty() {
                Ty::Vector => self.vector(Vector::Bytes(bits.to_le_bytes())),
                ty => self.values.add(ty, Def::Const(bits as u64)),
            });
        }
        match op {
            Vector::Splat(lane, scalar) => match self.vector_def(scalar)? {
                Vector::Extract(from, vector, at) if from == lane => {
                    Some(self.vector(Vector::Shuffle(vector, vector, lane.pattern(|_| at.into()))))
                }
                _ => None,
            },
            Vector::Extract(lane @ (Lane::F32 | Lane::F64), vector, at) => match self.vector_def(vector)? {
                Vector::Splat(from, scalar) if from == lane => Some(scalar),
                Vector::Insert(from, _, index, scalar) if from == lane && index == at => Some(scalar),
                Vector::Insert(from, rest, ..) if from == lane => Some(self.vector(Vector::Extract(lane, rest, at))),
                _ => None,
            },
            Vector::Insert(Lane::F64, rest, 1, high) => {
                let Vector::Shuffle(x, same, first) = self.vector_def(rest)? else { return None };
                let Vector::Extract(Lane::F64, y, j) = self.vector_def(high)? else { return None };
                let pattern: [u8; 16] =
                    std::array::from_fn(|byte| if byte < 8 { first[byte] % 16 } else { 8 + 8 * j + byte as u8 });
                let whole = x == y && pattern == Lane::F64.pattern(|it| 3 * it);
                (x == same).then(|| if whole { x } else { self.vector(Vector::Shuffle(x, y, pattern)) })
            }
            _ => None,
        }
    }
}
