//! Turns a run of calls of one block, on instances that lie evenly apart, into a loop that can be vectorised.
//!
//! The inputs of all the calls are computed first, into a table among the temporaries, which is sound if no earlier
//! call can change what they read. If one of their checks would fail, the original code runs instead. The loop itself
//! stores each input just before its call, so a fault in a call finds the later instances untouched.

use std::ops::Range;
use std::sync::Arc;

use super::Context;
use super::analysis::effects::{Touch, touches};
use super::analysis::size;
use super::edit::{Copier, Emitter};
use crate::ssa::*;

const MOST_CALLS: usize = 64;
/// A block is worth it if at least one in so many of its operations is arithmetic on reals.
const ARITHMETIC_SHARE: usize = 4;
const LEAST_ARITHMETIC: usize = 8;

pub fn run(function: &mut Function, context: &Context) {
    if function.spare.is_some() {
        let mut body = std::mem::take(&mut function.body);
        visit(function, context, &mut body);
        function.body = body;
    }
}

fn visit(function: &mut Function, context: &Context, body: &mut Body) {
    for op in &mut body.ops {
        if let Op::Nest(nest) = op {
            nest.bodies.iter_mut().for_each(|inner| visit(function, context, inner));
        }
    }
    let mut runs: Vec<Vec<Segment>> = Vec::new();
    for segment in (0..body.ops.len()).filter_map(|index| Segment::ending_at(&body.ops, index)) {
        match runs.last_mut() {
            Some(run) if continues(function, context, &body.ops, run, &segment) => run.push(segment),
            _ => runs.push(vec![segment]),
        }
    }
    runs.retain(|run| run.len() > 1 && is_arithmetic(&context.functions[run[0].call.callee.0 as usize]));
    let rolled: Vec<_> =
        runs.iter().map(|run| (run[0].ops.start..run[run.len() - 1].ops.end, roll(function, &body.ops, run))).collect();
    for (range, nest) in rolled.into_iter().rev() {
        body.ops.splice(range, [Op::Nest(Box::new(nest))]);
    }
}

fn is_arithmetic(callee: &Function) -> bool {
    let (mut arithmetic, mut plain) = (0, true);
    callee.body.walk(&mut |op| match op {
        Op::Let(value) => match callee.values.def(*value) {
            Def::Binary(op, ..) => arithmetic += usize::from(op.takes_reals()),
            def => plain &= !matches!(def, Def::Vector(_)),
        },
        Op::Check(check) => plain &= check.unwind.choice.is_none() && check.test.is_some(),
        Op::Call(_) | Op::Helper(_) => plain = false,
        _ => {}
    });
    plain && arithmetic >= LEAST_ARITHMETIC && arithmetic * ARITHMETIC_SHARE >= size(&callee.body)
}

/// A call as lowering leaves it: the inputs computed and stored one by one, and the call itself.
struct Segment<'a> {
    ops: Range<usize>,
    call: &'a Call,
    instance: Address,
    inputs: Vec<Store>,
}

impl<'a> Segment<'a> {
    fn ending_at(ops: &'a [Op], last: usize) -> Option<Self> {
        let Op::Call(call) = &ops[last] else { return None };
        let &[instance @ Address { dynamic: None, .. }] = &call.references[..] else { return None };
        let is_input = |store: &Store| {
            let address = store.address;
            address.dynamic.is_none()
                && !store.cell.is_length()
                && address.region == instance.region
                && address.reach.meets(instance.reach)
        };
        let belongs = |op: &&Op| {
            matches!(op, Op::Let(_) | Op::Store(_)) || matches!(op, Op::Check(check) if check.test.is_some())
        };
        let own =
            ops[..last].iter().rev().take_while(belongs).take_while(|op| !matches!(op, Op::Store(it) if !is_input(it)));
        let start = last - own.count();
        let inputs =
            ops[start..last].iter().filter_map(|op| if let Op::Store(store) = op { Some(*store) } else { None });
        call.unwind.site.is_some().then(|| Self { ops: start..last + 1, call, instance, inputs: inputs.collect() })
    }

    fn distance_from(&self, other: &Segment) -> i32 {
        self.instance.offset - other.instance.offset
    }
}

fn continues(function: &Function, context: &Context, ops: &[Op], run: &[Segment], next: &Segment) -> bool {
    let (first, last) = (&run[0], &run[run.len() - 1]);
    let stride = next.distance_from(last);
    let alike = |(a, b): (&Store, &Store)| a.cell == b.cell && b.address.offset - a.address.offset == stride;
    let table_bytes = (run.len() + 1) * 8 * next.inputs.len();
    let shaped = last.ops.end == next.ops.start
        && (last.call.callee, last.instance.region) == (next.call.callee, next.instance.region)
        && stride >= last.instance.reach.width as i32
        && next.distance_from(first) as i64 == i64::from(stride) * run.len() as i64
        && last.inputs.len() == next.inputs.len()
        && last.inputs.iter().zip(&next.inputs).all(alike)
        && run.len() < MOST_CALLS
        && function.spare.is_some_and(|spare| table_bytes <= spare.reach.width as usize);
    if !shaped {
        return false;
    }
    let mut writes: Vec<Touch> = Vec::new();
    let mut unchanged = true;
    for op in &ops[first.ops.start..next.ops.end] {
        touches(op, &function.values, context.effects, |touch| match op {
            Op::Let(_) => unchanged &= !writes.iter().any(|write| write.may_meet(&touch, &function.references)),
            _ => writes.extend(touch.writes.then_some(touch)),
        });
    }
    unchanged
}

fn roll(function: &mut Function, ops: &[Op], run: &[Segment]) -> Nest {
    let (first, calls) = (&run[0], run.len() as u32);
    let original = &ops[first.ops.start..run[run.len() - 1].ops.end];
    let [done, fallback, repeat] = [(); 3].map(|()| function.new_label());
    let table = function.spare.expect("only a function with room for a table is visited");
    let mut copier = Copier::default();
    let mut fast = Vec::new();
    for op in original {
        match op {
            Op::Let(_) => fast.push(copier.op(function, op)),
            Op::Check(check) => {
                let (label, test) = (function.new_label(), check.test.map(|test| copier.used(function, test)));
                let mut out = Emitter { values: &mut function.values, ops: &mut fast };
                test.into_iter()
                    .for_each(|test| out.leave_unless(label, test, Jump { label: fallback, args: Vec::new() }));
            }
            _ => {}
        }
    }

    let counter = function.values.add(Ty::Int, Def::Bounded(0, i64::from(calls) - 1));
    let mut pass = Vec::new();
    let stride = run[1].distance_from(first) as u32;
    let all = Address { reach: first.instance.reach.hull(run[run.len() - 1].instance.reach), ..first.instance };
    let moved = Emitter { values: &mut function.values, ops: &mut pass }.with(Binary::Mul, counter, stride.into());
    let width = first.instance.reach.width;
    let instance = Address { dynamic: Some(moved), reach: Reach { stride, width, ..all.reach }, ..all };
    for (index, input) in first.inputs.iter().enumerate() {
        let (cell, given) =
            (input.cell, run.iter().map(|it| copier.used(function, it.inputs[index].value)).collect::<Vec<_>>());
        let mut out = Emitter { values: &mut function.values, ops: &mut pass };
        let value = if given.iter().all(|&value| value == given[0]) {
            given[0]
        } else {
            let column = table.field(8 * calls * index as u32, calls * cell.bytes());
            let entry = |(value, row): (Value, u32)| Store {
                cell,
                address: column.field(row * cell.bytes(), cell.bytes()),
                value,
            };
            fast.extend(given.into_iter().zip(0..).map(entry).map(Op::Store));
            let row = out.with(Binary::Mul, counter, cell.bytes().into());
            out.load(cell, column.element(row, cell.bytes()))
        };
        let address = instance.field((input.address.offset - first.instance.offset) as u32, cell.bytes());
        pass.push(Op::Store(Store { cell, address, value }));
    }
    let spans: Arc<[_]> = run.iter().filter_map(|it| it.call.unwind.site.as_ref()).map(|site| site.span).collect();
    let site = first.call.unwind.site.as_deref().map(|site| Arc::new(Site { choices: Some(spans), ..site.clone() }));
    let unwind = Unwind { site, choice: Some(counter), ..first.call.unwind.clone() };
    pass.push(Op::Call(Box::new(Call { references: vec![instance], unwind, ..first.call.clone() })));
    let mut out = Emitter { values: &mut function.values, ops: &mut pass };
    let next = out.with(Binary::Add, counter, 1);
    let kind = NestKind::Loop {
        params: vec![counter],
        inits: vec![out.values.int(0)],
        again: out.with(Binary::Lt, next, calls.into()),
    };
    let body = Body { ops: pass, jump: Jump { label: repeat, args: vec![next] } };
    let results = vec![function.values.add(Ty::Int, Def::Given)];
    fast.extend([
        Op::Nest(Box::new(Nest { label: repeat, kind, bodies: vec![body], results, settled: false })),
        Op::Discard(table),
    ]);

    let leave = || Jump { label: done, args: Vec::new() };
    let mut ops = vec![Op::Nest(Box::new(Nest::scope(fallback, Body { ops: fast, jump: leave() }, Vec::new())))];
    ops.extend(original.iter().cloned().map(|op| match op {
        Op::Call(call) => Op::Call(Box::new(Call { rare: true, ..*call })),
        op => op,
    }));
    Nest::scope(done, Body { ops, jump: leave() }, Vec::new())
}
