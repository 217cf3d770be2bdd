//! Writes out loops with few, fixed passes. Their indexes become constants, so small arrays can live in registers.

use rustc_hash::FxHashMap;

use super::analysis::counter::Counter;
use super::analysis::{has_loop, size};
use super::edit::{Copier, Emitter, rewrite_nests};
use crate::ssa::*;

const MOST_PASSES: u64 = 16;
const MOST_SIZE: usize = 320;

/// Takes only innermost loops, so that each is simplified before the one around it is judged. Gives whether it took any.
pub fn run(function: &mut Function) -> bool {
    let mut chosen = FxHashMap::default();
    function.body.walk(&mut |op| {
        if let Op::Nest(nest) = op {
            chosen.extend(passes(nest, &function.values).map(|passes| (nest.label, passes)));
        }
    });
    rewrite_nests(function, &mut |function, nest, out| {
        let Some(&passes) = chosen.get(&nest.label) else { return out.push(Op::Nest(nest)) };
        let last = repeat(function, &nest, passes, out);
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

/// Adds that many copies of a loop's body, and gives the values that the last passes on.
pub fn repeat(function: &mut Function, nest: &Nest, passes: u64, out: &mut Vec<Op>) -> Vec<Value> {
    let NestKind::Loop { params, inits, .. } = &nest.kind else { return Vec::new() };
    (0..passes).fold(inits.clone(), |carried, _| {
        let mut copier = Copier { values: params.iter().copied().zip(carried).collect(), ..Copier::default() };
        let pass = copier.body(function, &nest.bodies[0]);
        out.extend(pass.ops);
        pass.jump.args
    })
}
