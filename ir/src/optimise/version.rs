//! Makes a loop's checks once, before it starts, where they follow from its first and last pass.
//!
//! A value that is the counter times a constant, plus constants and values from outside, moves one way. If it passes a
//! range check at both ends, and nothing in it wraps there, it passes in between. A copy of the loop without those
//! checks runs if so, and without its poll if it is also short. Otherwise the original runs, and faults where it must.

use rustc_hash::FxHashMap;

use super::analysis::counter::Counter;
use super::analysis::range::Range;
use super::analysis::{has_loop, results, size};
use super::edit::{Copier, Emitter, rewrite_nests};
use super::{Context, polls};
use crate::ssa::*;

const MOST_SIZE: usize = 200;
/// Values stay this far within a register, so that their sums and products are exact.
const MODEST: Range = Range::new(-1 << 61, 1 << 61);

pub fn run(function: &mut Function, context: &Context) -> bool {
    let mut changed = false;
    rewrite_nests(function, &mut |function, mut nest, out| {
        let body = &nest.bodies[0];
        let counter =
            Counter::of(&nest, &function.values).filter(|it| it.sole_test && it.never_wraps(&function.values));
        let versioned = match counter {
            Some(counter) if !nest.settled && size(body) <= MOST_SIZE && !has_loop(body) => {
                version(function, context, &mut nest, counter)
            }
            _ => None,
        };
        changed |= versioned.is_some();
        out.push(Op::Nest(versioned.map_or(nest, Box::new)));
    });
    changed
}

/// Computes values of the loop as they would be at its two ends.
struct Ends<'a> {
    out: Emitter<'a>,
    /// None for a value that does not move one way.
    known: FxHashMap<Value, Option<[Value; 2]>>,
    /// The wraps that each value assumes away.
    wraps: FxHashMap<Value, Vec<Value>>,
}

fn version(function: &mut Function, context: &Context, nest: &mut Nest, counter: Counter) -> Option<Nest> {
    let NestKind::Loop { params, .. } = &nest.kind else { return None };
    let modest = |values: &Values, value| Range::anywhere(values, value).within(MODEST);
    if !modest(&function.values, counter.init) || !modest(&function.values, counter.limit) {
        return None;
    }
    let mut known: FxHashMap<_, _> = params.iter().map(|&param| (param, None)).collect();
    let steps = polls::steps(&mut nest.bodies[0], &function.values, context);
    let mut before = Vec::new();
    let mut out = Emitter { values: &mut function.values, ops: &mut before };
    // The first pass runs whatever the limit is.
    let last = out.with(Binary::Add, counter.limit, -i64::from(counter.strict) * counter.step.signum());
    let last = out.binary(if counter.step > 0 { Binary::Max } else { Binary::Min }, last, counter.init);
    known.insert(counter.param, Some([counter.init, last]));
    let mut ends = Ends { out, known, wraps: FxHashMap::default() };

    let (mut tests, mut proven, mut unwrapped) = (Vec::new(), Vec::new(), Vec::new());
    for (index, op) in nest.bodies[0].ops.iter().enumerate() {
        let found = match op {
            Op::Let(value) => {
                let at_ends = ends.follow(*value);
                ends.known.insert(*value, at_ends);
                None
            }
            Op::Check(check) if let Some(test) = check.test => {
                unwrapped.extend(ends.wraps.get(&test).into_iter().flatten());
                ends.of(test)
            }
            Op::Check(_) if steps < polls::SHORT => {
                let span = ends.out.binary(Binary::Sub, last, counter.init);
                let most = (polls::SHORT / steps) as i64 * counter.step.abs();
                Some([ends.out.define(Ty::Bool, Def::Within(span, -most, most)); 2])
            }
            _ => {
                ends.known.extend(results(op).iter().map(|&result| (result, None)));
                None
            }
        };
        tests.extend(found.into_iter().flatten());
        proven.extend(found.map(|_| index));
    }
    if proven.is_empty() {
        return None;
    }
    for &wrap in &unwrapped {
        let (Def::Unary(Unary::Wrap(int), _), Some(at_ends)) = (*ends.out.values.def(wrap), ends.of(wrap)) else {
            continue;
        };
        let Range { low, high } = Range::of_type(int);
        tests.extend(at_ends.map(|end| ends.out.define(Ty::Bool, Def::Within(end, low, high))));
    }

    let (done, fallback) = (function.new_label(), function.new_label());
    for test in tests {
        let label = function.new_label();
        Emitter { values: &mut function.values, ops: &mut before }.leave_unless(
            label,
            test,
            Jump { label: fallback, args: Vec::new() },
        );
    }
    let mut copier = Copier::default();
    let (mut fast, mut slow) = (copier.nest(function, nest), Copier::default().nest(function, nest));
    proven.into_iter().rev().for_each(|index| _ = fast.bodies[0].ops.remove(index));
    for wrap in unwrapped.iter().map(|wrap| copier.values[wrap]) {
        if let Def::Unary(_, operand) = *function.values.def(wrap) {
            function.values.redefine(wrap, Def::Unary(Unary::Copy, operand));
        }
    }
    slow.settled = true;
    let ending = |mut ops: Vec<Op>, last: Nest| {
        let jump = Jump { label: done, args: last.results.clone() };
        ops.push(Op::Nest(Box::new(last)));
        Body { ops, jump }
    };
    let attempt = Op::Nest(Box::new(Nest::scope(fallback, ending(before, fast), Vec::new())));
    Some(Nest::scope(done, ending(vec![attempt], slow), nest.results.clone()))
}

impl Ends<'_> {
    fn of(&self, value: Value) -> Option<[Value; 2]> {
        self.known.get(&value).copied().unwrap_or(Some([value; 2]))
    }

    fn follow(&mut self, value: Value) -> Option<[Value; 2]> {
        let (def, ty) = (*self.out.values.def(value), self.out.values.ty(value));
        let fixed = |value| !self.known.contains_key(&value);
        let one_way = match def {
            Def::Unary(Unary::Wrap(_), _) | Def::Within(..) | Def::Binary(Binary::Add | Binary::Sub, ..) => true,
            Def::Binary(Binary::Mul, a, b) => fixed(a) || fixed(b),
            Def::Binary(Binary::Lt | Binary::Le, ..) => true,
            // With a bound that is not negative, this is a range check too.
            Def::Binary(Binary::ULe, _, b) => fixed(b) && Range::anywhere(self.out.values, b).low >= 0,
            _ => false,
        };
        let (mut followed, mut wraps) = (one_way, Vec::new());
        def.operands(|operand| {
            followed &= self
                .of(operand)
                .is_some_and(|ends| ends.iter().all(|&end| Range::anywhere(self.out.values, end).within(MODEST)));
            wraps.extend(self.wraps.get(&operand).into_iter().flatten());
        });
        if let Def::Unary(_, operand) = def {
            wraps.push(value);
            self.wraps.extend(followed.then_some((value, wraps)));
            return self.of(operand).filter(|_| followed);
        }
        followed.then(|| {
            wraps.sort_unstable();
            wraps.dedup();
            self.wraps.insert(value, wraps);
            [0, 1].map(|end| {
                let mut def = def;
                def.operands_mut(|operand| *operand = self.of(*operand).map_or(*operand, |ends| ends[end]));
                self.out.define(ty, def)
            })
        })
    }
}
