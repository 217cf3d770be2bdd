//! Writes out loops with few, fixed passes. Their indexes become constants, so small arrays can live in registers.
//! Longer loops with small bodies are written out in part, which spares most of their counting and jumping.

use rustc_hash::FxHashMap;

use super::analysis::counter::Counter;
use super::analysis::{has_loop, size};
use super::edit::{Copier, Emitter, rewrite_nests};
use crate::ssa::*;

const MOST_PASSES: u64 = 16;
const MOST_SIZE: usize = 320;
const MOST_PASS_SIZE: usize = 100;

/// Takes only innermost loops, so that each is simplified before the one around it is judged. Gives whether it took any.
pub fn fully(function: &mut Function) -> bool {
    let mut chosen = FxHashMap::default();
    function.body.walk(&mut |op| {
        if let Op::Nest(nest) = op {
            chosen.extend(passes(nest, &function.values).map(|passes| (nest.label, passes)));
        }
    });
    rewrite_nests(function, &mut |function, nest, out| {
        let Some(&passes) = chosen.get(&nest.label) else { return out.push(Op::Nest(nest)) };
        let NestKind::Loop { inits, .. } = &nest.kind else { return };
        let (last, _) = repeat(function, &nest, inits.clone(), passes, out);
        let mut out = Emitter { values: &mut function.values, ops: out };
        nest.results.iter().zip(last).for_each(|(&result, last)| out.restore(result, Def::Unary(Unary::Copy, last)));
    });
    !chosen.is_empty()
}

fn passes(nest: &Nest, values: &Values) -> Option<u64> {
    let (NestKind::Loop { again, .. }, body) = (&nest.kind, &nest.bodies[0]) else { return None };
    if values.constant(*again) == Some(0) {
        return (body.jump.label == nest.label).then_some(1);
    }
    let passes = Counter::of(nest, values)?.passes(values).filter(|&passes| passes <= MOST_PASSES)?;
    (!has_loop(body) && passes as usize * size(body) <= MOST_SIZE).then_some(passes)
}

/// Makes each pass of a small loop do several, where that leaves none over. Gives whether it found any.
pub fn partly(function: &mut Function) -> bool {
    let mut changed = false;
    rewrite_nests(function, &mut |function, mut nest, out| {
        let passes = Counter::of(&nest, &function.values).and_then(|counter| counter.passes(&function.values));
        let suits = |factor: &u64| {
            passes.is_some_and(|all| all % factor == 0) && *factor as usize * size(&nest.bodies[0]) <= MOST_PASS_SIZE
        };
        if let (Some(factor), NestKind::Loop { params, .. }) = ([8, 5, 4, 3, 2].into_iter().find(suits), &nest.kind)
            && !has_loop(&nest.bodies[0])
        {
            let mut ops = Vec::new();
            let (args, last_test) = repeat(function, &nest, params.clone(), factor, &mut ops);
            nest.bodies[0] = Body { ops, jump: Jump { label: nest.label, args } };
            if let (NestKind::Loop { again, .. }, Some(last_test)) = (&mut nest.kind, last_test) {
                *again = last_test;
            }
            changed = true;
        }
        out.push(Op::Nest(nest));
    });
    changed
}

/// Adds that many copies of a loop's body. Gives the values that the last passes on, and its test.
fn repeat(
    function: &mut Function,
    nest: &Nest,
    first: Vec<Value>,
    passes: u64,
    out: &mut Vec<Op>,
) -> (Vec<Value>, Option<Value>) {
    let NestKind::Loop { params, again, .. } = &nest.kind else { unreachable!("only a loop has passes") };
    (0..passes).fold((first, None), |(carried, _), _| {
        let mut copier = Copier { values: params.iter().copied().zip(carried).collect(), ..Copier::default() };
        let pass = copier.body(function, &nest.bodies[0]);
        out.extend(pass.ops);
        (pass.jump.args, Some(copier.used(function, *again)))
    })
}
