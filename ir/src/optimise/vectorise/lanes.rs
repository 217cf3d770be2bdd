//! The two forms of a value that differs from pass to pass: a scalar for each, or vectors. Either is made from the
//! other when it is first needed.
//!
//! An integer's lane holds only its low bits. That serves for sums and stores; anything else asks whether the value's
//! range fits the lane. A BOOL's lane is a mask, as wide as what was compared.

use super::order::Step;
use super::widen::Widener;
use crate::optimise::analysis::range::Range;
use crate::ssa::*;

#[derive(Clone, Default)]
pub struct Forms {
    scalars: Vec<Option<Value>>,
    vectors: Vec<(Lane, Vec<Value>)>,
    /// Whether it was computed as vectors.
    native: bool,
}

impl Widener<'_> {
    pub fn emit(&mut self, op: Vector) -> Value {
        self.emitter().define(op.ty(), Def::Vector(op))
    }

    pub fn each_part(&mut self, a: &[Value], b: &[Value], op: impl Fn(Value, Value) -> Vector) -> Vec<Value> {
        a.iter().zip(b).map(|(&a, &b)| self.emit(op(a, b))).collect()
    }

    /// How many vectors a group's values fill.
    pub fn parts(&self, lane: Lane) -> usize {
        self.shape.passes.div_ceil(lane.count())
    }

    /// The lane that a value of this type has, or for a BOOL the one that it has now.
    pub fn lane_type(&self, value: Value) -> Lane {
        match self.function.values.ty(value) {
            Ty::F32 => Lane::F32,
            Ty::F64 => Lane::F64,
            _ => self.varying.get(&value).and_then(|forms| forms.vectors.first()).map_or(self.shape.int, |form| form.0),
        }
    }

    pub fn range(&self, value: Value) -> Range {
        self.ranges.get(&value).copied().unwrap_or_else(|| Range::anywhere(&self.function.values, value))
    }

    pub fn fits(&self, value: Value, signed: bool) -> bool {
        let int = self.shape.int.storage();
        self.range(value).within(Range::of_type(if signed { int } else { int.unsigned() }))
    }

    pub fn has_vector(&self, value: Value) -> bool {
        self.varying.get(&value).is_some_and(|forms| forms.native)
    }

    pub fn set_lane(&mut self, value: Value, position: usize, scalar: Value) {
        let scalars = &mut self.varying.entry(value).or_default().scalars;
        scalars.resize(self.shape.passes, None);
        scalars[position] = Some(scalar);
    }

    pub fn set_vector(&mut self, value: Value, lane: Lane, parts: Vec<Value>) {
        let forms = self.varying.entry(value).or_default();
        forms.vectors.push((lane, parts));
        forms.native = true;
    }

    /// The value in that pass.
    pub fn lane(&mut self, value: Value, position: usize) -> Value {
        let Some(forms) = self.varying.get(&value) else { return self.uniform.get(&value).copied().unwrap_or(value) };
        if let Some(&Some(scalar)) = forms.scalars.get(position) {
            return scalar;
        }
        let ty = self.function.values.ty(value);
        if ty == Ty::Int && !self.fits(value, true) && !self.fits(value, false) {
            self.alone(Step::Run(&Op::Let(value)), position);
            return self.lane(value, position);
        }
        let mut scalar = self.low_bits(value, position);
        if ty == Ty::Bool {
            scalar = self.emitter().with(Binary::Ne, scalar, 0);
        } else if ty == Ty::Int && !self.fits(value, true) {
            let wrap = Unary::Wrap(self.shape.int.storage().unsigned());
            scalar = self.emitter().define(ty, Def::Unary(wrap, scalar));
        }
        self.set_lane(value, position, scalar);
        scalar
    }

    /// What the value's vectors hold for that pass.
    pub fn low_bits(&mut self, value: Value, position: usize) -> Value {
        let (lane, parts) = &self.varying[&value].vectors[0];
        self.emit(Vector::Extract(*lane, parts[position / lane.count()], (position % lane.count()) as u8))
    }

    /// The value as vectors of that lane, which for anything but a BOOL is its own.
    pub fn vector(&mut self, value: Value, lane: Lane) -> Vec<Value> {
        let forms = self.varying.get(&value).map(|forms| &forms.vectors);
        if let Some((_, parts)) = forms.and_then(|forms| forms.iter().find(|form| form.0.bytes() == lane.bytes())) {
            return parts.clone();
        }
        let parts = match forms.map(|forms| forms.first().cloned()) {
            None => {
                let scalar = self.as_lane(value, 0);
                vec![self.emit(Vector::Splat(lane, scalar)); self.parts(lane)]
            }
            Some(Some((from, mask))) => self.resize(mask, from, lane, true),
            Some(None) if value == self.pass.counter.param => self.ramp(lane),
            Some(None) => (0..self.parts(lane)).map(|part| self.gather(value, lane, part)).collect(),
        };
        self.varying.entry(value).and_modify(|forms| forms.vectors.push((lane, parts.clone())));
        parts
    }

    fn as_lane(&mut self, value: Value, position: usize) -> Value {
        let scalar = self.lane(value, position);
        if self.function.values.ty(scalar) != Ty::Bool {
            return scalar;
        }
        let one = self.emitter().define(Ty::Int, Def::Unary(Unary::FromBool, scalar));
        self.emitter().with(Binary::Mul, one, -1)
    }

    fn gather(&mut self, value: Value, lane: Lane, part: usize) -> Value {
        let start = part * lane.count();
        let first = self.as_lane(value, start);
        let first = self.emit(Vector::Splat(lane, first));
        (1..lane.count().min(self.shape.passes)).fold(first, |vector, index| {
            let scalar = self.as_lane(value, start + index);
            self.emit(Vector::Insert(lane, vector, index as u8, scalar))
        })
    }

    /// The counter's values.
    fn ramp(&mut self, lane: Lane) -> Vec<Value> {
        let (lowest, step) = (self.lane(self.pass.counter.param, 0), self.pass.counter.step.abs());
        let (lowest, size) = (self.emit(Vector::Splat(lane, lowest)), lane.bytes() as usize);
        let parts = self.parts(lane);
        let part = |part: usize| {
            let rise = |byte: usize| (step * (part * lane.count() + byte / size) as i64).to_le_bytes()[byte % size];
            let rise = self.emit(Vector::Bytes(std::array::from_fn(rise)));
            self.emit(Vector::Binary(lane, Binary::Add, lowest, rise))
        };
        (0..parts).map(part).collect()
    }

    /// Integer lanes in another width: cut, or extended by sign or by zeros.
    pub fn resize(&mut self, mut parts: Vec<Value>, from: Lane, to: Lane, signed: bool) -> Vec<Value> {
        let mut lane = Lane::int(from.bytes());
        while lane.bytes() > to.bytes() {
            lane = Lane::int(lane.bytes() / 2);
            let even = lane.pattern(|it| 2 * it);
            let pairs: Vec<&[Value]> = parts.chunks(2).collect();
            parts =
                pairs.into_iter().map(|pair| self.emit(Vector::Shuffle(pair[0], pair[pair.len() - 1], even))).collect();
        }
        while lane.bytes() < to.bytes() {
            let wider = Lane::int(lane.bytes() * 2);
            parts = self.convert_halves(&parts, lane, wider, signed);
            lane = wider;
        }
        parts
    }

    /// Converts to a lane that is twice as wide.
    pub fn convert_halves(&mut self, parts: &[Value], from: Lane, to: Lane, signed: bool) -> Vec<Value> {
        let halves = self.parts(to);
        let half = |half: usize| {
            let whole = parts[half / 2];
            let operand = if half.is_multiple_of(2) {
                whole
            } else {
                self.emit(Vector::Shuffle(whole, whole, Lane::I64.pattern(|_| 1)))
            };
            self.emit(Vector::Convert { from, to, signed, operand })
        };
        (0..halves).map(half).collect()
    }

    /// Whether the BOOL has this value in any pass.
    pub fn any(&mut self, test: Value, when: bool) -> Value {
        let lane = self.lane_type(test);
        let parts = self.vector(test, lane);
        let op = if when { Binary::Or } else { Binary::And };
        let all = parts[1..].iter().fold(parts[0], |all, &part| self.emit(Vector::Binary(lane, op, all, part)));
        let (bits, used) =
            (self.emit(Vector::TopBits(all)), (1 << (self.shape.passes * lane.bytes() as usize).min(16)) - 1);
        let bits = if used == 0xFFFF { bits } else { self.emitter().with(Binary::And, bits, used) };
        self.emitter().with(Binary::Ne, bits, if when { 0 } else { used })
    }

    /// The registers that carry the value round an inner loop: vectors for a real, else a scalar for each pass.
    pub fn registers(&mut self, value: Value, uniform: bool) -> Vec<Value> {
        match self.function.values.ty(value) {
            _ if uniform => vec![self.lane(value, 0)],
            Ty::F32 | Ty::F64 => self.vector(value, self.lane_type(value)),
            _ => (0..self.shape.passes).map(|position| self.lane(value, position)).collect(),
        }
    }

    /// Such registers for a parameter or result.
    pub fn new_registers(&mut self, value: Value, uniform: bool) -> Vec<Value> {
        let (ty, def, lane) = (self.function.values.ty(value), *self.function.values.def(value), self.lane_type(value));
        let real = matches!(ty, Ty::F32 | Ty::F64);
        let count = if uniform {
            1
        } else if real {
            self.parts(lane)
        } else {
            self.shape.passes
        };
        let fresh: Vec<Value> =
            (0..count).map(|_| self.function.values.add(if real { Ty::Vector } else { ty }, def)).collect();
        if uniform {
            self.uniform.insert(value, fresh[0]);
        } else if real {
            self.set_vector(value, lane, fresh.clone());
        } else {
            fresh.iter().enumerate().for_each(|(position, &scalar)| self.set_lane(value, position, scalar));
        }
        fresh
    }
}
