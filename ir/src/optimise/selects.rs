//! Turns small branches into selects, since a plant's signals would make the processor guess wrong.
//!
//! Both arms run, so they may hold only what is harmless where the source would have skipped it. A store of one arm
//! alone writes the old value back otherwise, and a check of one arm passes otherwise.

use super::analysis::can_run_early;
use super::analysis::effects::Touch;
use super::analysis::range::is_always_valid;
use super::edit::{Emitter, rewrite_nests, rewrite_nests_in};
use crate::ssa::*;

/// What a branch may cost once both its arms run, in instructions.
const MOST_COST: usize = 12;
/// How far back an earlier access is sought that shows an element to be there.
const LOOK_BACK: usize = 48;

pub fn run(function: &mut Function) {
    rewrite_nests(function, &mut |function, nest, out| {
        let budget = if nest.settled { 0 } else { MOST_COST };
        convert(function, nest, out, budget);
    });
}

/// Converts every branch of the body that can be, whatever it costs.
pub fn flatten(function: &mut Function, body: &mut Body) {
    rewrite_nests_in(function, body, &mut |function, nest, out| convert(function, nest, out, usize::MAX));
}

fn convert(function: &mut Function, nest: Box<Nest>, out: &mut Vec<Op>, budget: usize) {
    let nest = nest_early_exit(nest, out);
    let NestKind::If(test) = nest.kind else { return out.push(Op::Nest(nest)) };
    if cost(function, &nest, out).is_none_or(|cost| cost > budget) {
        return out.push(Op::Nest(nest));
    }
    let mut out = Emitter { values: &mut function.values, ops: out };
    let mut stores: [Vec<Store>; 2] = Default::default();
    let mut args = Vec::new();
    for (arm, body) in nest.bodies.into_iter().enumerate() {
        for op in body.ops {
            match op {
                Op::Store(store) => stores[arm].push(store),
                Op::Discard(_) => {}
                Op::Check(mut check) => {
                    let skipped = if arm == 0 { out.with(Binary::Xor, test, 1) } else { test };
                    check.test = check.test.map(|passes| out.binary(Binary::Or, skipped, passes));
                    check.unwind.saves.splice(..0, stores[arm].iter().copied());
                    out.ops.push(Op::Check(check));
                }
                op => out.ops.push(op),
            }
        }
        args.push(body.jump.args);
    }
    for (index, &result) in nest.results.iter().enumerate() {
        out.restore(result, Def::Select(test, args[0][index], args[1][index]));
    }
    let [then, mut otherwise] = stores;
    let mut pairs: Vec<(Store, [Option<Value>; 2])> = Vec::new();
    for store in then {
        let twin = otherwise.iter().position(|other| is_twin(&store, other)).map(|at| otherwise.remove(at).value);
        pairs.push((store, [Some(store.value), twin]));
    }
    pairs.extend(otherwise.into_iter().map(|store| (store, [None, Some(store.value)])));
    for (store, values) in pairs {
        let [then, otherwise] = values.map(|value| value.unwrap_or_else(|| out.load(store.cell, store.address)));
        let value = out.define(store.cell.ty(), Def::Select(test, then, otherwise));
        out.ops.push(Op::Store(Store { value, ..store }));
    }
}

/// `scope { A; if c { B; leave } C }`, as `RETURN` and `CONTINUE` make it, becomes `A; if c { B } else { C }`.
fn nest_early_exit(mut nest: Box<Nest>, out: &mut Vec<Op>) -> Box<Nest> {
    let (label, body) = (nest.label, &mut nest.bodies[0]);
    let mut nests = body.ops.iter().enumerate().filter(|(_, op)| matches!(op, Op::Nest(_)));
    let (NestKind::Scope, Some((at, Op::Nest(guard))), None) = (&nest.kind, nests.next(), nests.next()) else {
        return nest;
    };
    let leaves = guard.bodies.iter().position(|arm| arm.jump.label == label);
    let (NestKind::If(test), Some(leaves)) = (guard.kind.clone(), leaves) else { return nest };
    let stays = &guard.bodies[1 - leaves];
    let flat = !guard.bodies[leaves].ops.iter().any(|op| matches!(op, Op::Nest(_)));
    if !flat || !stays.ops.is_empty() || stays.jump.label != guard.label || !guard.results.is_empty() {
        return nest;
    }
    let mut bodies = guard.bodies.clone();
    bodies[1 - leaves] = Body { ops: body.ops.split_off(at + 1), jump: body.jump.clone() };
    out.extend(body.ops.drain(..at));
    Box::new(Nest { label, kind: NestKind::If(test), bodies, results: nest.results, settled: false })
}

fn is_twin(a: &Store, b: &Store) -> bool {
    a.cell == b.cell && a.address.same_as(&b.address)
}

/// None if the branch must stay. `before` is what precedes it.
fn cost(function: &Function, nest: &Nest, before: &[Op]) -> Option<usize> {
    let values = &function.values;
    let select = |ty| if matches!(ty, Ty::F32 | Ty::F64) { 3 } else { 1 };
    let is_there = |cell: Cell, address: &Address| {
        let same = |other_cell: Cell, other: &Address| other.same_as(address) && other_cell.bytes() >= cell.bytes();
        is_always_valid(values, address, cell)
            || before.iter().rev().take(LOOK_BACK).any(|op| match op {
                Op::Store(store) => same(store.cell, &store.address),
                Op::Let(value) => matches!(values.def(*value), Def::Load(cell, address) if same(*cell, address)),
                _ => false,
            })
    };
    let mut cost: usize = nest.results.iter().map(|&result| 1 + select(values.ty(result))).sum();
    let mut stores: Vec<(usize, &Store)> = Vec::new();
    for (arm, body) in nest.bodies.iter().enumerate() {
        if body.jump.label != nest.label || body.ops.len() > 4 * LOOK_BACK {
            return None;
        }
        for op in &body.ops {
            let meets = |store: &Store, cell, address| {
                Touch::of(store.cell, store.address, true)
                    .may_meet(&Touch::of(cell, address, false), &function.references)
            };
            cost += match op {
                Op::Let(value) => match *values.def(*value) {
                    Def::Load(cell, address) => {
                        let fresh = !stores.iter().any(|it| it.0 == arm && meets(it.1, cell, address));
                        (fresh && !cell.is_length() && is_there(cell, &address)).then_some(1)?
                    }
                    def => can_run_early(values, &def).then(|| def_cost(&def))?,
                },
                Op::Store(store) => {
                    let twin = stores.iter().any(|it| it.0 != arm && is_twin(it.1, store));
                    let clash = stores
                        .iter()
                        .any(|it| meets(it.1, store.cell, store.address) && (it.0 == arm || !is_twin(it.1, store)));
                    if clash
                        || store.cell.is_length()
                        || store.cell == Cell::Vector
                        || !is_there(store.cell, &store.address)
                    {
                        return None;
                    }
                    stores.push((arm, store));
                    if twin { 0 } else { 2 + select(store.cell.ty()) }
                }
                // A check counts for nothing, so that a program that traps overflow has the same branches.
                Op::Check(check) => check.test.map(|_| 0)?,
                Op::Discard(_) => 0,
                _ => return None,
            };
        }
    }
    Some(cost)
}

pub fn def_cost(def: &Def) -> usize {
    match *def {
        Def::Unary(Unary::Copy | Unary::Wrap(_), _) | Def::Within(..) => 0,
        _ if def.is_call() => 50,
        Def::Unary(Unary::Sqrt | Unary::RealToInt(_), _) | Def::Binary(Binary::FDiv, ..) => 6,
        Def::Binary(op, ..) if op.is_division() => 5,
        Def::Select(..) => 2,
        Def::Binary(op, ..) if op.is_test() => 2,
        _ => 1,
    }
}
