//! The vector form of each operation that has one.

use plcjit_runtime::maths::RealFunction;
use plcjit_runtime::scalar::IntType;

use super::order::Step;
use super::widen::Widener;
use crate::optimise::analysis::linear::Linear;
use crate::optimise::analysis::range::Range;
use crate::ssa::*;

impl Widener<'_> {
    /// Gives false if the value is better computed for each pass on its own.
    pub fn widen_def(&mut self, value: Value) -> bool {
        let (def, ty) = (*self.function.values.def(value), self.function.values.ty(value));
        self.ranges.insert(value, Range::of_def(&def, ty, |operand| self.range(operand)));
        // Integers that come from the counter alone are mostly addresses.
        let mut wanted = matches!(ty, Ty::F32 | Ty::F64);
        def.operands(|it| wanted |= self.has_vector(it) || matches!(self.function.values.ty(it), Ty::F32 | Ty::F64));
        let widened = match def {
            Def::Load(cell, address) => self.load(value, cell, address),
            Def::Unary(op, a) if wanted => self.unary(op, ty, a, value),
            Def::Binary(op, a, b) if wanted => self.binary(op, a, b),
            Def::Select(test, a, b) if wanted && ty != Ty::Vector => {
                let lane = self.lane_type(if ty == Ty::Bool { test } else { value });
                let (mask, a, b) =
                    (self.vector(test, Lane::int(lane.bytes())), self.vector(a, lane), self.vector(b, lane));
                Some((
                    lane,
                    (0..mask.len()).map(|part| self.emit(Vector::Blend(mask[part], a[part], b[part]))).collect(),
                ))
            }
            Def::Within(a, low, high) if wanted && self.fits(a, true) => {
                let Range { low, high } =
                    Range::new(low, high).meet(Range::of_type(self.shape.int.storage())).unwrap_or(Range::new(1, 0));
                let (lane, parts) = (self.shape.int, self.vector(a, self.shape.int));
                let bounds = [low, high].map(|bound| self.splat(bound));
                let above = self.each_part(&bounds[0], &parts, |a, b| Vector::Binary(lane, Binary::Le, a, b));
                let below = self.each_part(&parts, &bounds[1], |a, b| Vector::Binary(lane, Binary::Le, a, b));
                Some((lane, self.each_part(&above, &below, |a, b| Vector::Binary(lane, Binary::And, a, b))))
            }
            _ => None,
        };
        widened.map(|(lane, parts)| self.set_vector(value, lane, parts)).is_some()
    }

    fn splat(&mut self, constant: i64) -> Vec<Value> {
        let constant = self.function.values.int(constant);
        self.vector(constant, self.shape.int)
    }

    fn with(&mut self, op: Binary, parts: &[Value], constant: i64) -> Vec<Value> {
        let lane = self.shape.int;
        let right = match op {
            Binary::Shl | Binary::Shr | Binary::Sar => vec![self.function.values.int(constant); parts.len()],
            _ => self.splat(constant),
        };
        self.each_part(parts, &right, |a, b| Vector::Binary(lane, op, a, b))
    }

    fn unary(&mut self, op: Unary, ty: Ty, a: Value, result: Value) -> Option<(Lane, Vec<Value>)> {
        let (int, from) = (self.shape.int, self.lane_type(a));
        let each = |this: &mut Self| {
            this.vector(a, from).into_iter().map(|part| this.emit(Vector::Unary(from, op, part))).collect()
        };
        Some(match op {
            Unary::Copy if ty != Ty::Vector => (from, self.vector(a, from)),
            Unary::Wrap(to) => {
                let (parts, spare) = (self.vector(a, int), 8 * i64::from(int.bytes()) - i64::from(to.bits()));
                if spare <= 0 {
                    (int, parts)
                } else if to.is_signed() {
                    let raised = self.with(Binary::Shl, &parts, spare);
                    (int, self.with(Binary::Sar, &raised, spare))
                } else {
                    (int, self.with(Binary::And, &parts, to.highest() as i64))
                }
            }
            Unary::FromBool => {
                let mask = self.vector(a, int);
                (int, self.with(Binary::And, &mask, 1))
            }
            Unary::FApply(RealFunction::Atan) if from == Lane::F64 => {
                let parts = self.vector(a, from);
                (from, self.arc_tangent(parts))
            }
            Unary::Abs if self.fits(a, true) => (int, each(self)),
            Unary::FNeg | Unary::FAbs | Unary::Sqrt | Unary::Nearest | Unary::Trunc => (from, each(self)),
            Unary::SignedToReal if int == Lane::I32 && self.fits(a, true) && ty == Ty::F32 => (Lane::F32, each(self)),
            Unary::SignedToReal if int == Lane::I32 && self.fits(a, true) => {
                let parts = self.vector(a, int);
                (Lane::F64, self.convert_halves(&parts, int, Lane::F64, true))
            }
            Unary::RealToInt(to) if int == Lane::I32 && from == Lane::F32 && self.fits(result, true) => {
                let parts = self.vector(a, from);
                let mut parts =
                    self.each_part(&parts, &parts, |part, _| Vector::Unary(from, Unary::RealToInt(IntType::I32), part));
                if to != IntType::I32 {
                    parts = self.with(Binary::Max, &parts, to.lowest() as i64);
                    parts = self.with(Binary::Min, &parts, to.highest() as i64);
                }
                (int, parts)
            }
            Unary::Resize if ty == Ty::F64 => {
                let parts = self.vector(a, from);
                (Lane::F64, self.convert_halves(&parts, from, Lane::F64, true))
            }
            Unary::Resize => {
                let parts = self.vector(a, from);
                let halves = self.each_part(&parts, &parts, |operand, _| Vector::Convert {
                    from,
                    to: Lane::F32,
                    signed: true,
                    operand,
                });
                let lows = Lane::I64.pattern(|it| 2 * it);
                (
                    Lane::F32,
                    halves
                        .chunks(2)
                        .map(|pair| self.emit(Vector::Shuffle(pair[0], pair[pair.len() - 1], lows)))
                        .collect(),
                )
            }
            _ => return None,
        })
    }

    fn binary(&mut self, op: Binary, a: Value, b: Value) -> Option<(Lane, Vec<Value>)> {
        let (int, ty) = (self.shape.int, self.function.values.ty(a));
        let lane = self.lane_type(if self.has_vector(a) { a } else { b });
        let (bits, constant) = (8 * i64::from(int.bytes()), self.function.values.constant(b));
        let [signed, unsigned] = [true, false].map(|signed| self.fits(a, signed) && self.fits(b, signed));
        let direct = match op {
            Binary::FApply(_) => false,
            _ if ty != Ty::Int => true,
            Binary::Add | Binary::Sub | Binary::And | Binary::Or | Binary::Xor => true,
            Binary::Mul => int != Lane::I8,
            Binary::Min | Binary::Max | Binary::Lt | Binary::Le => signed,
            Binary::Eq | Binary::Ne => signed || unsigned,
            _ => false,
        };
        let shift = constant
            .filter(|&it| ty == Ty::Int && it > 0 && it.count_ones() == 1)
            .map(|it| i64::from(it.trailing_zeros()));
        let parts = self.vector(a, lane);
        Some(match (op, constant, shift.filter(|&it| it < bits - 1)) {
            (Binary::Mul, _, Some(shift)) => (int, self.with(Binary::Shl, &parts, shift)),
            (Binary::Shr, Some(count @ 0..), _) if count < bits && self.fits(a, false) => {
                (int, self.with(op, &parts, count))
            }
            (Binary::Sar, Some(count @ 0..64), _) if self.fits(a, true) => {
                (int, self.with(op, &parts, count.min(bits - 1)))
            }
            (Binary::Div, Some(divisor), Some(shift)) if self.fits(a, true) => {
                let sign = self.with(Binary::Sar, &parts, bits - 1);
                let bias = self.with(Binary::And, &sign, divisor - 1);
                let biased = self.each_part(&parts, &bias, |a, b| Vector::Binary(int, Binary::Add, a, b));
                (int, self.with(Binary::Sar, &biased, shift))
            }
            _ if direct => {
                let right = self.vector(b, lane);
                let result = if op.is_test() { Lane::int(lane.bytes()) } else { lane };
                (result, self.each_part(&parts, &right, |a, b| Vector::Binary(lane, op, a, b)))
            }
            _ => return None,
        })
    }

    /// The lane that the cell fills in memory, if the passes' cells lie side by side.
    fn contiguous(&self, cell: Cell, address: &Address) -> Option<Lane> {
        let (sum, counter) = (Linear::of(&self.function.values, address.dynamic?), self.pass.counter);
        let stride = sum.factor_of(counter.param).checked_mul(counter.step.abs())?;
        let steady = sum.terms.iter().all(|term| term.0 == counter.param || !self.varying.contains_key(&term.0));
        let lane = match cell {
            Cell::F32 => Lane::F32,
            Cell::F64 => Lane::F64,
            Cell::Bool | Cell::Int(_) if cell.bytes() <= self.shape.int.bytes() => Lane::int(cell.bytes()),
            _ => return None,
        };
        (steady && stride == cell.bytes().into() && address.offset < i32::MAX / 2).then_some(lane)
    }

    /// Where `count` of the passes' cells start, from that pass on, and the cell that covers them all.
    fn run_of(&mut self, address: Address, lane: Lane, first: usize, count: usize) -> (Cell, Address) {
        let bytes = count as u32 * lane.bytes();
        let dynamic = address.dynamic.map(|dynamic| self.lane(dynamic, 0));
        let reach = Reach { width: address.reach.width.max(bytes), ..address.reach };
        let cell = match bytes {
            16 => Cell::Vector,
            8 => Cell::F64,
            4 => Cell::F32,
            _ => Cell::Int(IntType::U16),
        };
        (cell, Address { dynamic, offset: address.offset + (first as u32 * lane.bytes()) as i32, reach, ..address })
    }

    fn load(&mut self, value: Value, cell: Cell, address: Address) -> Option<(Lane, Vec<Value>)> {
        let stored = self.contiguous(cell, &address)?;
        // A scalar is better loaded than extracted, and what goes unused costs nothing.
        self.in_turn().into_iter().for_each(|position| self.alone(Step::Run(&Op::Let(value)), position));
        let lane = self.lane_type(value);
        let count = lane.count().min(self.shape.passes);
        let mut parts = Vec::new();
        for part in 0..self.parts(lane) {
            let (whole, address) = self.run_of(address, stored, part * count, count);
            let mut loaded = self.emitter().load(whole, address);
            if whole != Cell::Vector {
                loaded = self.emit(Vector::Splat(covering(whole), loaded));
            }
            let mut from = stored;
            while from.bytes() < lane.bytes() {
                let (to, signed) = (Lane::int(2 * from.bytes()), matches!(cell, Cell::Int(int) if int.is_signed()));
                (loaded, from) = (self.emit(Vector::Convert { from, to, signed, operand: loaded }), to);
            }
            parts.push(loaded);
        }
        if cell == Cell::Bool {
            parts = self.with(Binary::Eq, &parts, 1);
        }
        Some((lane, parts))
    }

    pub fn widen_store(&mut self, store: &Store) -> bool {
        let Store { cell, address, mut value } = *store;
        // The store drops the bits that a wrap would change.
        while let Def::Unary(Unary::Wrap(int), inner) = *self.function.values.def(value)
            && int.bytes() >= cell.bytes()
            && !cell.is_length()
            && self.has_vector(inner)
        {
            value = inner;
        }
        let Some(stored) = self.contiguous(cell, &address) else { return false };
        let lane = if cell == Cell::Bool { self.shape.int } else { self.lane_type(value) };
        let mut parts = self.vector(value, lane);
        if cell == Cell::Bool {
            parts = self.with(Binary::And, &parts, 1);
        }
        let count = stored.count().min(self.shape.passes);
        for (index, part) in self.resize(parts, lane, stored, true).into_iter().enumerate() {
            let (cell, address) = self.run_of(address, stored, index * count, count);
            let value = if cell == Cell::Vector { part } else { self.emit(Vector::Extract(covering(cell), part, 0)) };
            self.store(Store { cell, address, value });
        }
        true
    }
}

/// The lane that a scalar cell fills.
fn covering(cell: Cell) -> Lane {
    match cell {
        Cell::F64 => Lane::F64,
        Cell::F32 => Lane::F32,
        _ => Lane::int(cell.bytes()),
    }
}
