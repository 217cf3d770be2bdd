//! What passes need to know about code. Nothing here changes it.

pub mod counter;
pub mod effects;
pub mod linear;
pub mod range;

use crate::ssa::{Body, Def, Label, NestKind, Op, Value, Values};

/// A loop's body of this size needs the registers for what it always does. What only its branches use stays in memory.
pub const CROWDED: usize = 90;

/// About how many instructions the body becomes.
pub fn size(body: &Body) -> usize {
    let mut size = 0;
    body.walk(&mut |op| {
        size += match op {
            Op::Let(_) | Op::Store(_) | Op::Discard(_) => 1,
            Op::Check(_) => 2,
            Op::Nest(nest) => nest.bodies.len(),
            Op::Call(_) | Op::Helper(_) => 6,
        }
    });
    size
}

pub fn has_loop(body: &Body) -> bool {
    body.ops.iter().any(|op| {
        matches!(op, Op::Nest(nest) if matches!(nest.kind, NestKind::Loop { .. }) || nest.bodies.iter().any(has_loop))
    })
}

/// Whether the operation can fault or jump past what follows it.
pub fn may_leave(op: &Op) -> bool {
    let Op::Nest(nest) = op else { return op.unwind().is_some() };
    let (mut inner, mut leaves): (Vec<Label>, bool) = (vec![nest.label], false);
    for body in &nest.bodies {
        body.walk(&mut |op| match op {
            Op::Nest(nest) => inner.push(nest.label),
            _ => leaves |= op.unwind().is_some(),
        });
    }
    inner.sort_unstable_by_key(|label| label.0);
    for body in &nest.bodies {
        body.walk_bodies(&mut |body| leaves |= inner.binary_search_by_key(&body.jump.label.0, |it| it.0).is_err());
    }
    leaves
}

/// The values that the operation defines for those that follow it.
pub fn results(op: &Op) -> &[Value] {
    match op {
        Op::Let(value) => std::slice::from_ref(value),
        Op::Helper(call) => call.result.as_slice(),
        Op::Nest(nest) => &nest.results,
        _ => &[],
    }
}

/// Whether computing it does no harm, even where the source would not have.
pub fn can_run_early(values: &Values, def: &Def) -> bool {
    match *def {
        Def::Load(cell, address) => range::is_always_valid(values, &address, cell),
        Def::Binary(op, _, divisor) if op.is_division() => {
            values.constant(divisor).is_some_and(|it| it != 0 && it != -1)
        }
        _ => true,
    }
}

/// Visits each use of a value in the operation, or in anything that it holds.
pub fn for_each_use(op: &Op, values: &Values, visit: &mut impl FnMut(Value)) {
    op.operands(|value| visit(*value));
    match op {
        Op::Let(value) => values.def(*value).operands(visit),
        Op::Nest(nest) => {
            for body in &nest.bodies {
                body.ops.iter().for_each(|op| for_each_use(op, values, visit));
                body.jump.args.iter().for_each(|&arg| visit(arg));
            }
            if let NestKind::Loop { again, .. } = nest.kind {
                visit(again);
            }
        }
        _ => {}
    }
}

/// How many times each value of a function is used.
pub fn use_counts(body: &Body, values: &Values) -> Vec<u32> {
    let mut counts = vec![0; values.count()];
    body.ops.iter().for_each(|op| for_each_use(op, values, &mut |value| counts[value.index()] += 1));
    counts
}
