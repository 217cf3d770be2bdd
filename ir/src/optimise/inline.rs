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
/// How much bigger the program may get from all the copies of one callee.
const MOST_GROWTH: usize = 1600;
/// A function that has reached this size takes only small callees, and at `FULL` none.
const LARGE: usize = 2500;
const FULL: usize = 12_000;

pub fn run(function: &mut Function, context: &Context) {
    let mut body = std::mem::take(&mut function.body);
    let mut inliner = Inliner { size: size(&body), function, context };
    inliner.body(&mut body);
    function.body = body;
}

struct Inliner<'a> {
    function: &'a mut Function,
    context: &'a Context<'a>,
    size: usize,
}

impl Inliner<'_> {
    fn body(&mut self, body: &mut Body) {
        for op in &mut body.ops {
            match op {
                Op::Nest(nest) => nest.bodies.iter_mut().for_each(|inner| self.body(inner)),
                Op::Call(call) if self.admits(call.callee) => *op = Op::Nest(Box::new(self.expand(call))),
                _ => {}
            }
        }
    }

    fn admits(&mut self, callee: FunctionId) -> bool {
        let id = callee.0 as usize;
        let (added, calls) = (self.context.sizes[id], self.context.calls[id]);
        let room = if added <= SMALL { FULL } else { LARGE };
        let worthwhile = added <= SMALL || added * calls.saturating_sub(1) <= MOST_GROWTH;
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
                unwind.site = Some(Arc::new(Site { unit: outer.unit.clone(), kind, ..**outer }));
            }
            unwind.instance = unwind.instance.or(call.unwind.instance);
            unwind.saves.extend(&call.unwind.saves);
        });
        Nest { label, kind: NestKind::Scope, bodies: vec![body], results: Vec::new() }
    }
}
