//! Replaces calls with the callee's optimised body, while the code stays small enough for the caches and for Cranelift.
//!
//! Temporaries have fixed places, so only references need rebinding. Each check keeps the chain of calls that led to it.

use std::sync::Arc;

use super::Context;
use super::analysis::size;
use super::edit::{Copier, bind_references};
use crate::ssa::*;

/// A callee this small costs little more than its call, as the standard blocks do.
const SMALL: usize = 48;
/// A bigger callee hardly notices its call, unless that is in a loop or tells it the size of an array or string.
const MODEST: usize = 200;
/// How much bigger the program may get from all the copies of one callee.
const MOST_GROWTH: usize = 1600;
/// A function that has reached this size takes only small callees, and at `FULL` none.
const LARGE: usize = 2500;
const FULL: usize = 12_000;

pub fn run(function: &mut Function, context: &Context) {
    let mut body = std::mem::take(&mut function.body);
    let mut inliner = Inliner { size: size(&body), function, context };
    inliner.body(&mut body, false);
    function.body = body;
}

struct Inliner<'a> {
    function: &'a mut Function,
    context: &'a Context<'a>,
    size: usize,
}

impl Inliner<'_> {
    fn body(&mut self, body: &mut Body, in_loop: bool) {
        for op in &mut body.ops {
            match op {
                Op::Nest(nest) => {
                    let in_loop = in_loop || matches!(nest.kind, NestKind::Loop { .. });
                    nest.bodies.iter_mut().for_each(|inner| self.body(inner, in_loop));
                }
                Op::Call(call) if !call.rare && self.admits(call, in_loop) => {
                    *op = Op::Nest(Box::new(self.expand(call)))
                }
                _ => {}
            }
        }
    }

    fn admits(&mut self, call: &Call, in_loop: bool) -> bool {
        let id = call.callee.0 as usize;
        // Calls that have been rolled into a loop were rolled for the sake of this.
        let (added, calls) =
            (self.context.sizes[id], if call.unwind.choice.is_some() { 1 } else { self.context.calls[id] });
        let room = if added <= SMALL { FULL } else { LARGE };
        let learns_sizes = self.context.functions[id].references.iter().any(|it| it.bytes == Reach::UNKNOWN);
        let gains = in_loop || learns_sizes || added <= MODEST;
        let worthwhile = added <= SMALL || gains && added * calls.saturating_sub(1) <= MOST_GROWTH;
        let admitted = worthwhile && self.size + added <= room && !self.context.functions[id].part;
        self.size += if admitted { added } else { 0 };
        admitted
    }

    fn expand(&mut self, call: &Call) -> Nest {
        let callee = &self.context.functions[call.callee.0 as usize];
        let label = self.function.new_label();
        let mut copier = Copier { source: Some(&callee.values), ..Copier::default() };
        copier.labels.insert(Label::RETURN, label);
        let mut body = copier.body(self.function, &callee.body);
        bind_references(&mut body, &mut self.function.values, &|index| Some(call.references[index as usize]));
        body.walk_mut(&mut |op| {
            let Some(unwind) = op.unwind_mut() else { return };
            if let Some(outer) = &call.unwind.site {
                let kind = SiteKind::Call(unwind.site.take());
                unwind.site = Some(Arc::new(Site { kind, ..Site::clone(outer) }));
            }
            unwind.instance = unwind.instance.or(call.unwind.instance);
            unwind.choice = unwind.choice.or(call.unwind.choice);
            unwind.saves.extend(&call.unwind.saves);
        });
        Nest::scope(label, body, Vec::new())
    }
}
