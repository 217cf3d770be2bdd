//! A rough count of the cycles that one pass of a loop takes, on a processor that runs ahead out of order.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::optimise::analysis::counter::Counter;
use crate::optimise::analysis::{for_each_use, results};
use crate::ssa::*;

const INSTRUCTIONS_PER_CYCLE: f32 = 3.5;
/// How many instructions can wait at once. A pass that has more overlaps little with the next.
const WINDOW: f32 = 130.0;
/// How often a branch is taken to run its longest arm.
const LONGEST_ARM_SHARE: f32 = 0.75;
const UNKNOWN_PASSES: u64 = 16;

pub fn per_pass(nest: &Nest, values: &Values) -> f32 {
    let mut needed = FxHashSet::default();
    mark(&nest.bodies[0], values, &mut needed);
    let mut model = Model { values, needed, ready: FxHashMap::default() };
    let Pass { instructions, depth, carried } = model.pass(nest);
    (instructions / INSTRUCTIONS_PER_CYCLE).max(carried).max(depth * (instructions / WINDOW).min(1.0))
}

/// Code that nothing needs will be removed.
fn mark(body: &Body, values: &Values, needed: &mut FxHashSet<Value>) {
    needed.extend(&body.jump.args);
    for op in body.ops.iter().rev() {
        match op {
            Op::Let(value) if !needed.contains(value) => {}
            Op::Nest(nest) => {
                op.operands(|value| _ = needed.insert(*value));
                nest.bodies.iter().for_each(|inner| mark(inner, values, needed));
            }
            _ => for_each_use(op, values, &mut |value| _ = needed.insert(value)),
        }
    }
}

struct Model<'a> {
    values: &'a Values,
    needed: FxHashSet<Value>,
    /// The cycle in which each value that changes from pass to pass is known.
    ready: FxHashMap<Value, f32>,
}

struct Pass {
    instructions: f32,
    /// The longest chain in it, and the longest that goes on through every pass.
    depth: f32,
    carried: f32,
}

impl Model<'_> {
    fn pass(&mut self, nest: &Nest) -> Pass {
        let NestKind::Loop { params, .. } = &nest.kind else { unreachable!("only a loop has passes") };
        let body = &nest.bodies[0];
        self.ready.extend(params.iter().map(|&param| (param, 0.0)));
        let (instructions, depth) = self.body(body);
        // With the parameters far later than all else, their own chains are all that shows in their next values.
        const FAR: f32 = 1e5;
        self.ready.extend(params.iter().map(|&param| (param, FAR)));
        let counter = Counter::of(nest, self.values).map(|counter| counter.param);
        self.ready.extend(counter.map(|param| (param, 0.0)));
        self.body(body);
        let carried = body.jump.args.iter().filter_map(|next| self.ready.get(next)).fold(FAR, |a, &b| a.max(b)) - FAR;
        // Unrolling spares most of the counting, so a wider loop gets little credit for that.
        Pass { instructions: instructions + 0.5, depth, carried }
    }

    fn body(&mut self, body: &Body) -> (f32, f32) {
        let (mut instructions, mut depth) = (0.0, 0.0f32);
        for op in &body.ops {
            let mut start: Option<f32> = None;
            for_each_use(op, self.values, &mut |value| {
                start = self.ready.get(&value).map_or(start, |&ready| Some(ready.max(start.unwrap_or(0.0))));
            });
            let (count, latency) = match op {
                Op::Let(value) if !self.needed.contains(value) => continue,
                // What is the same in every pass will be hoisted.
                Op::Let(value) if start.is_none() && !matches!(self.values.def(*value), Def::Load(..)) => continue,
                Op::Let(value) => self.def(self.values.def(*value)),
                Op::Store(_) => (2.0, 0.0),
                Op::Check(_) => (1.0, 0.0),
                Op::Call(_) | Op::Helper(_) => (40.0, 10.0),
                Op::Discard(_) => continue,
                Op::Nest(nest) => self.nest(nest),
            };
            let end = start.unwrap_or(0.0) + latency;
            self.ready.extend(results(op).iter().map(|&result| (result, end)));
            (instructions, depth) = (instructions + count, depth.max(end));
        }
        (instructions, depth)
    }

    fn nest(&mut self, nest: &Nest) -> (f32, f32) {
        let outer = std::mem::take(&mut self.ready);
        for body in &nest.bodies {
            let mut enter = |value| self.ready.extend(outer.contains_key(&value).then_some((value, 0.0)));
            body.ops.iter().for_each(|op| for_each_use(op, self.values, &mut enter));
        }
        let cost = if matches!(nest.kind, NestKind::Loop { .. }) {
            let passes =
                Counter::of(nest, self.values).and_then(|it| it.passes(self.values)).unwrap_or(UNKNOWN_PASSES) as f32;
            let pass = self.pass(nest);
            (passes * pass.instructions, pass.depth + passes * pass.carried)
        } else {
            let stays = nest.bodies.iter().filter(|arm| arm.jump.label == nest.label);
            let (instructions, depth) =
                stays.map(|arm| self.body(arm)).fold((0.0f32, 0.0f32), |a, b| (b.0.max(a.0), b.1.max(a.1)));
            (1.0 + LONGEST_ARM_SHARE * instructions, 1.0 + LONGEST_ARM_SHARE * depth)
        };
        self.ready = outer;
        cost
    }

    /// Instructions and latency.
    fn def(&self, def: &Def) -> (f32, f32) {
        let is_load = |value| matches!(self.values.def(value), Def::Load(..));
        match *def {
            Def::Load(..) => (1.0, 0.0),
            Def::Unary(Unary::Copy, _) | Def::Vector(Vector::Extract(Lane::F32 | Lane::F64, _, 0)) => (0.0, 0.0),
            // These mostly become part of an address.
            Def::Binary(Binary::Add | Binary::Mul, _, b) if self.values.constant(b).is_some() => (0.25, 1.0),
            Def::Vector(Vector::Splat(_, a)) if is_load(a) => (0.3, 1.0),
            Def::Vector(Vector::Insert(.., a)) if is_load(a) => (0.5, 1.0),
            Def::Vector(Vector::Extract(Lane::F32 | Lane::F64, ..)) => (0.7, 1.0),
            Def::Vector(Vector::Extract(..) | Vector::Insert(..)) => (2.5, 4.0),
            Def::Unary(op, _) | Def::Vector(Vector::Unary(_, op, _)) => match op {
                Unary::Wrap(_) => (0.5, 0.5),
                Unary::Apply(_) | Unary::FApply(_) => (60.0, 40.0),
                Unary::Sqrt => (8.0, 18.0),
                Unary::RealToInt(_) => (4.0, 6.0),
                Unary::SignedToReal | Unary::UnsignedToReal | Unary::Resize | Unary::Nearest | Unary::Trunc => {
                    (1.5, 4.0)
                }
                _ => (1.0, 1.0),
            },
            Def::Binary(op, ..) | Def::Vector(Vector::Binary(_, op, ..)) => match op {
                Binary::FApply(_) => (80.0, 60.0),
                Binary::FDiv => (6.0, 12.0),
                Binary::FAdd | Binary::FSub | Binary::FMul | Binary::Mul => (1.0, 3.0),
                Binary::Min | Binary::Max if matches!(def, Def::Binary(..)) => (2.0, 2.0),
                _ if op.is_division() => (5.0, 6.0),
                _ => (1.0, if op.takes_reals() { 2.0 } else { 1.0 }),
            },
            Def::Select(_, a, _) if matches!(self.values.ty(a), Ty::F32 | Ty::F64) => (6.0, 4.0),
            _ => (1.0, 1.0),
        }
    }
}
