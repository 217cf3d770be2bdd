//! Moves what every pass of a loop computes alike to before the loop.
//!
//! A load moves if nothing in the loop can write its bytes. What could do harm moves only if the first pass was sure
//! to reach it.

use rustc_hash::FxHashSet;

use super::Context;
use super::analysis::effects::{Touch, touches_within};
use super::analysis::{CROWDED, can_run_early, may_leave, results, size};
use super::edit::rewrite_nests;
use super::selects::def_cost;
use crate::ssa::*;

/// What moves stays in a register throughout, and there are few.
const MOST_HOISTED: usize = 40;
const MOST_REAL_LOADS: usize = 10;
const MOST_FROM_BRANCHES: usize = 6;

pub fn run(function: &mut Function, context: &Context) {
    rewrite_nests(function, &mut |function, mut nest, out| {
        if let NestKind::Loop { params, .. } = &nest.kind {
            let mut writes = touches_within(&nest.bodies[0], &function.values, context.effects);
            writes.retain(|touch| touch.writes);
            let inside = params.iter().copied().collect();
            let from_branches = if size(&nest.bodies[0]) > CROWDED { MOST_FROM_BRANCHES } else { 0 };
            let mut hoister = Hoister { function, writes, inside, out, hoisted: 0, real_loads: 0, from_branches };
            hoister.body(&mut nest.bodies[0], true);
        }
        out.push(Op::Nest(nest));
    });
}

struct Hoister<'a> {
    function: &'a Function,
    writes: Vec<Touch>,
    /// The values that stay in the loop.
    inside: FxHashSet<Value>,
    out: &'a mut Vec<Op>,
    hoisted: usize,
    real_loads: usize,
    from_branches: usize,
}

impl Hoister<'_> {
    fn body(&mut self, body: &mut Body, every_pass: bool) {
        let mut certain = every_pass;
        body.ops.retain_mut(|op| {
            match op {
                Op::Let(value) if self.moves(*value, every_pass, certain) => {
                    self.hoisted += 1;
                    self.real_loads += usize::from(loads_reals(self.function.values.def(*value)));
                    self.from_branches += usize::from(!every_pass);
                    self.out.push(Op::Let(*value));
                    return false;
                }
                // An inner loop has already given up what it can.
                Op::Nest(nest) if !matches!(nest.kind, NestKind::Loop { .. }) => {
                    let straight = every_pass && matches!(nest.kind, NestKind::Scope);
                    nest.bodies.iter_mut().for_each(|inner| self.body(inner, straight && certain));
                }
                _ => {}
            }
            self.inside.extend(results(op));
            certain = certain && !may_leave(op);
            true
        });
    }

    fn moves(&self, value: Value, every_pass: bool, certain: bool) -> bool {
        let (values, def) = (&self.function.values, self.function.values.def(value));
        let mut invariant = self.hoisted < MOST_HOISTED && (self.real_loads < MOST_REAL_LOADS || !loads_reals(def));
        def.operands(|operand| invariant &= !self.inside.contains(&operand));
        let unwritten = |cell, address| {
            let read = Touch::of(cell, address, false);
            !self.writes.iter().any(|write| write.may_meet(&read, &self.function.references))
        };
        invariant
            && (every_pass || self.from_branches < MOST_FROM_BRANCHES && def_cost(def) <= 1)
            && (certain || can_run_early(values, def))
            && !matches!(*def, Def::Load(cell, address) if !unwritten(cell, address) || cell.is_length() && !every_pass)
    }
}

fn loads_reals(def: &Def) -> bool {
    matches!(def, Def::Load(Cell::F32 | Cell::F64 | Cell::Vector, _))
}
