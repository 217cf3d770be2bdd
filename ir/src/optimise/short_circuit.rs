//! Tests `a = b AND c` with two branches where it stays a branch.
//!
//! An equality mostly fails, and one comparison that feeds a branch is a single instruction. Both sides are free of
//! effects by now, so skipping the second changes nothing.

use super::analysis::use_counts;
use super::edit::rewrite_nests;
use crate::ssa::*;

const MOST_TESTS: usize = 4;

pub fn run(function: &mut Function) {
    let uses = use_counts(&function.body, &function.values);
    rewrite_nests(function, &mut |function, mut nest, out| {
        let mut tests = Vec::new();
        if let (NestKind::If(test), [_, otherwise]) = (&nest.kind, &nest.bodies[..])
            && otherwise.ops.is_empty()
        {
            conjuncts(&function.values, &uses, *test, &mut tests);
        }
        let is_equality = |test: &Value| matches!(function.values.def(*test), Def::Binary(Binary::Eq, ..));
        if !(2..=MOST_TESTS).contains(&tests.len()) || !tests.iter().any(is_equality) {
            return out.push(Op::Nest(nest));
        }
        tests.sort_by_key(|test| !is_equality(test));
        let otherwise = nest.bodies[1].clone();
        let guard = |test| Op::Nest(Box::new(Nest::guard(function.new_label(), test, false, otherwise.clone())));
        nest.kind = NestKind::If(tests.remove(0));
        nest.bodies[0].ops.splice(..0, tests.into_iter().map(guard));
        out.push(Op::Nest(nest));
    });
}

fn conjuncts(values: &Values, uses: &[u32], test: Value, found: &mut Vec<Value>) {
    match *values.def(test) {
        Def::Binary(Binary::And, a, b) if uses[test.index()] == 1 && found.len() <= MOST_TESTS => {
            found.push(b);
            let after = found.len() - 1;
            conjuncts(values, uses, a, found);
            found[after..].rotate_left(1);
        }
        _ => found.push(test),
    }
}
