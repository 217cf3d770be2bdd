//! Gives an arm that ends with constants its own copy of the code that follows, where those constants decide much.
//!
//! An idle timer's `Q` is FALSE, and a state that stays is still that state: in the copy, the tests of them fold away.
//! Only the bodies of innermost loops are worth the growth.

use rustc_hash::FxHashSet;

use super::analysis::{has_loop, results, size};
use super::edit::{Copier, rewrite_nests};
use crate::ssa::*;

const MOST_LOOP_SIZE: usize = 320;
const MOST_COPIED: usize = 90;
/// How many operations must fold.
const LEAST_GAIN: usize = 4;

/// Gives whether it copied anything.
pub fn run(function: &mut Function) -> bool {
    let mut changed = false;
    rewrite_nests(function, &mut |function, mut nest, out| {
        let body = &mut nest.bodies[0];
        if matches!(nest.kind, NestKind::Loop { .. }) && size(body) <= MOST_LOOP_SIZE && !has_loop(body) {
            changed |= visit(function, body);
        }
        out.push(Op::Nest(nest));
    });
    changed
}

fn visit(function: &mut Function, body: &mut Body) -> bool {
    if let Some((at, arm, last)) = (0..body.ops.len()).find_map(|at| best_arm(&function.values, &body.ops, at)) {
        let ops: Vec<Op> = body.ops.drain(at..=last).collect();
        body.ops.insert(at, Op::Nest(Box::new(split(function, &ops, arm))));
        return true;
    }
    let inner =
        body.ops.iter_mut().filter_map(|op| if let Op::Nest(nest) = op { Some(&mut nest.bodies) } else { None });
    inner.flatten().fold(false, |changed, inner| visit(function, inner) | changed)
}

/// The nest's position, the first of its arms that gains enough, and the last operation that its constants affect.
fn best_arm(values: &Values, ops: &[Op], at: usize) -> Option<(usize, usize, usize)> {
    let Op::Nest(nest) = &ops[at] else { return None };
    let mut staying =
        nest.bodies.iter().enumerate().filter(|(_, arm)| arm.jump.label == nest.label && nest.bodies.len() > 1);
    staying.find_map(|(index, arm)| {
        let given = nest.results.iter().zip(&arm.jump.args).filter(|(_, arg)| values.constant(**arg).is_some());
        let mut known: FxHashSet<Value> = given.map(|(result, _)| *result).collect();
        let (mut gain, mut last, mut copied) = (0, at, 0);
        for (position, op) in ops.iter().enumerate().skip(at + 1) {
            let before = gain;
            let mut note = |op: &Op| {
                gain += usize::from(folds(values, op, &mut known));
                copied += 1;
            };
            note(op);
            if let Op::Nest(inner) = op {
                inner.bodies.iter().for_each(|body| body.walk(&mut note));
            }
            if copied > MOST_COPIED {
                gain = before;
                break;
            }
            // What follows a branch that has changed may well depend on it in the next round.
            last = if gain > before || last > at { position } else { last };
        }
        (gain >= LEAST_GAIN).then_some((at, index, without_counting(ops, last)))
    })
}

/// A body ends by computing its loop's test, which must stay where Cranelift can fuse it with the jump.
fn without_counting(ops: &[Op], last: usize) -> usize {
    ops[..=last].iter().rposition(|op| !matches!(op, Op::Let(_))).unwrap_or(last)
}

/// Whether the operation is likely to vanish once these values are constants. If so, its value joins them.
fn folds(values: &Values, op: &Op, known: &mut FxHashSet<Value>) -> bool {
    match op {
        Op::Let(value) => {
            let (def, mut all, mut any) = (values.def(*value), true, false);
            def.operands(|operand| {
                any |= known.contains(&operand);
                all &= known.contains(&operand) || values.constant(operand).is_some();
            });
            let decided =
                matches!(def, Def::Select(test, ..) if known.contains(test)) || any && values.ty(*value) == Ty::Bool;
            if any && all {
                known.insert(*value);
            }
            any && all || decided
        }
        Op::Nest(nest) => {
            matches!(&nest.kind, NestKind::If(it) | NestKind::Switch { selector: it, .. } if known.contains(it))
        }
        _ => false,
    }
}

/// The nest that starts `ops` and the rest of them, with a second copy of the rest at the end of that arm.
fn split(function: &mut Function, ops: &[Op], arm: usize) -> Nest {
    let Op::Nest(original) = &ops[0] else { unreachable!("a nest was chosen") };
    let (label, outputs): (_, Vec<Value>) = (function.new_label(), ops.iter().flat_map(results).copied().collect());
    let mut common = Copier::default();
    let mut nest = common.nest(function, original);
    let follow = |function: &mut Function, copier: &mut Copier, body: &mut Body| {
        body.ops.extend(ops[1..].iter().map(|op| copier.op(function, op)));
        body.jump = Jump { label, args: outputs.iter().map(|&output| copier.used(function, output)).collect() };
    };
    let given = original.results.iter().copied().zip(nest.bodies[arm].jump.args.iter().copied());
    follow(function, &mut Copier { values: given.collect(), ..Copier::default() }, &mut nest.bodies[arm]);
    let mut body = Body { ops: vec![Op::Nest(Box::new(nest))], jump: Jump::default() };
    follow(function, &mut common, &mut body);
    outputs.iter().for_each(|&output| function.values.redefine(output, Def::Given));
    Nest::scope(label, body, outputs)
}
