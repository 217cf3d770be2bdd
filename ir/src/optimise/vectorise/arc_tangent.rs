//! `ATAN` of LREALs in vectors. It does just what the runtime's function does, in the same order, so the bits are equal.

use plcjit_runtime::trigonometry::{ANCHOR_STARTS, ANCHORS, ARC_TANGENT, STEEPEST, Term, polynomial};

use super::widen::Widener;
use crate::ssa::Binary::*;
use crate::ssa::*;

type Parts = Vec<Value>;

impl Widener<'_> {
    pub fn arc_tangent(&mut self, x: Parts) -> Parts {
        let size = self.each_part(&x, &x, |x, _| Vector::Unary(Lane::F64, Unary::FAbs, x));
        let (sign, steepest) = (self.reals(Xor, &x, &size), self.real(STEEPEST));
        let size = self.reals(FMin, &size, &steepest);
        let mut anchor = ANCHORS[0].map(|it| self.real(it));
        for (start, next) in ANCHOR_STARTS.into_iter().zip(&ANCHORS[1..]) {
            let start = self.real(start);
            let reached = self.reals(FLe, &start, &size);
            for (own, &next) in anchor.iter_mut().zip(next) {
                let next = self.real(next);
                *own =
                    (0..own.len()).map(|part| self.emit(Vector::Blend(reached[part], next[part], own[part]))).collect();
            }
        }
        let [run, rise, angle, rest] = anchor;
        let (along, across) = (self.reals(FMul, &run, &size), self.reals(FMul, &rise, &size));
        let (above, beside) = (self.reals(FSub, &along, &rise), self.reals(FAdd, &across, &run));
        let t = self.reals(FDiv, &above, &beside);
        let z = self.reals(FMul, &t, &t);
        let (cube, coefficients) = (self.reals(FMul, &t, &z), ARC_TANGENT.map(|it| self.real(it)));
        let sum = polynomial(coefficients, z, |term, a: &Parts, b: &Parts| {
            self.reals(if term == Term::Sum { FAdd } else { FMul }, a, b)
        });
        let excess = self.reals(FMul, &cube, &sum);
        let lacking = [rest, t].iter().fold(excess, |lacking, part| self.reals(FSub, &lacking, part));
        let size = self.reals(FSub, &angle, &lacking);
        self.reals(Or, &size, &sign)
    }

    fn real(&mut self, constant: f64) -> Parts {
        let constant = self.function.values.add(Ty::F64, Def::Const(constant.to_bits()));
        self.vector(constant, Lane::F64)
    }

    fn reals(&mut self, op: Binary, a: &[Value], b: &[Value]) -> Parts {
        let lane = if op.takes_reals() { Lane::F64 } else { Lane::I64 };
        self.each_part(a, b, |a, b| Vector::Binary(lane, op, a, b))
    }
}
