//! Joins stores to neighbouring cells into one wider store, where the joined value costs less than the store it saves.
//!
//! The earlier store moves down to the later one, so nothing between them may touch its bytes, fault or branch.

use plcjit_runtime::scalar::IntType;

use super::Context;
use super::analysis::effects::{Touch, touches};
use super::edit::Emitter;
use crate::ssa::*;

/// How many stores wait for a neighbour.
const MOST_WAITING: usize = 48;

pub fn run(function: &mut Function, context: &Context) {
    let mut body = std::mem::take(&mut function.body);
    visit(function, context, &mut body);
    function.body = body;
}

fn visit(function: &mut Function, context: &Context, body: &mut Body) {
    let mut waiting: Vec<(usize, Store)> = Vec::new();
    let mut moved = Vec::new();
    for mut op in std::mem::take(&mut body.ops) {
        if let Op::Nest(nest) = &mut op {
            nest.bodies.iter_mut().for_each(|inner| visit(function, context, inner));
        }
        if matches!(op, Op::Nest(_)) || op.unwind().is_some() {
            waiting.clear();
        }
        touches(&op, &function.values, context.effects, |touch| {
            waiting.retain(|(_, store)| {
                !touch.may_meet(&Touch::of(store.cell, store.address, true), &function.references)
            });
        });
        if let Op::Store(store) = &mut op
            && is_mergeable(&function.values, store)
        {
            let mut out = Emitter { values: &mut function.values, ops: &mut body.ops };
            while let Some((at, joined)) =
                waiting.iter().enumerate().rev().find_map(|(at, it)| Some((at, join(&mut out, &it.1, store)?)))
            {
                moved.push(waiting.remove(at).0);
                *store = joined;
            }
            waiting.drain(..(waiting.len() + 1).saturating_sub(MOST_WAITING));
            waiting.push((body.ops.len(), *store));
        }
        body.ops.push(op);
    }
    moved.sort_unstable();
    let mut indexes = 0..;
    body.ops.retain(|_| indexes.next().is_some_and(|index| moved.binary_search(&index).is_err()));
}

fn is_mergeable(values: &Values, store: &Store) -> bool {
    !store.cell.is_length() && matches!(values.def(store.value), Def::Const(_) | Def::Vector(Vector::Extract(..)))
}

fn join(out: &mut Emitter, a: &Store, b: &Store) -> Option<Store> {
    let (low, high) = if a.address.offset < b.address.offset { (a, b) } else { (b, a) };
    let (size, Address { region, dynamic, offset, reach }) = (low.cell.bytes(), low.address);
    let neighbours = (region, dynamic, reach.stride)
        == (high.address.region, high.address.dynamic, high.address.reach.stride)
        && i64::from(high.address.offset) - i64::from(offset) == size.into()
        && high.address.reach.start == reach.start + size
        && (high.cell.bytes(), reach.width, high.address.reach.width) == (size, size, size);
    if !neighbours || size == 16 {
        return None;
    }
    let (cell, value) = match (*out.values.def(low.value), *out.values.def(high.value)) {
        (Def::Const(low), Def::Const(high)) => {
            let bits = u128::from(low & u64::MAX >> (64 - 8 * size)) | u128::from(high) << (8 * size);
            match [IntType::U16, IntType::U32, IntType::U64].into_iter().find(|int| int.bytes() == 2 * size) {
                Some(int) => (Cell::Int(int), out.values.int(int.wrap(bits as i128) as i64)),
                None => (Cell::Vector, out.define(Ty::Vector, Def::Vector(Vector::Bytes(bits.to_le_bytes())))),
            }
        }
        (
            Def::Vector(Vector::Extract(lane @ (Lane::F32 | Lane::F64), x, i)),
            Def::Vector(Vector::Extract(other, y, j)),
        ) if lane == other => {
            let (i, j, count) = (usize::from(i), usize::from(j), lane.count());
            // Two lanes that already lie side by side, or else the usual interleaving of two vectors, which serves twice.
            let (pairs, pair) = if x == y && i % 2 == 0 && j == i + 1 {
                (x, i / 2)
            } else {
                let half = i / (count / 2) * (count / 2);
                let pattern = if i == j {
                    lane.pattern(|it| half + it / 2 + it % 2 * count)
                } else {
                    lane.pattern(|it| [i, count + j][it % 2])
                };
                (out.define(Ty::Vector, Def::Vector(Vector::Shuffle(x, y, pattern))), if i == j { i - half } else { 0 })
            };
            match lane {
                Lane::F64 => (Cell::Vector, pairs),
                _ => (Cell::F64, out.define(Ty::F64, Def::Vector(Vector::Extract(Lane::F64, pairs, pair as u8)))),
            }
        }
        _ => return None,
    };
    let reach = Reach { end: high.address.reach.end, width: 2 * size, ..reach };
    Some(Store { cell, address: Address { reach, ..low.address }, value })
}
