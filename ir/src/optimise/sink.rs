//! Moves each value down to where it is first needed, and into the arm of a branch if only that arm needs it.
//!
//! Work that an arm does not need is then skipped, fewer registers are live at once, and a load stands right before
//! its one use, where Cranelift makes it an operand. A load never passes a store that may change it.

use super::Context;
use super::analysis::effects::{Touch, touches};
use super::analysis::{for_each_use, use_counts};
use crate::ssa::*;

/// How many values wait at once, which keeps each step short.
const MOST_WAITING: usize = 24;

pub fn run(function: &mut Function, context: &Context) {
    let uses = use_counts(&function.body, &function.values);
    let sinker = Sinker { values: &function.values, references: &function.references, context, uses };
    sinker.body(&mut function.body, Vec::new());
}

struct Sinker<'a> {
    values: &'a Values,
    references: &'a [Reference],
    context: &'a Context<'a>,
    uses: Vec<u32>,
}

impl Sinker<'_> {
    /// `waiting` holds values that are yet to be computed, in their order.
    fn body(&self, body: &mut Body, mut waiting: Vec<Value>) {
        let ops = std::mem::take(&mut body.ops);
        let out = &mut body.ops;
        for mut op in ops {
            match &mut op {
                Op::Let(value) if self.can_wait(*value, &waiting) => {
                    if waiting.len() == MOST_WAITING {
                        self.release(waiting[0], &mut waiting, out);
                    }
                    waiting.push(*value);
                    continue;
                }
                Op::Let(value) => self.values.def(*value).operands(|operand| self.release(operand, &mut waiting, out)),
                _ => op.operands(|operand| self.release(*operand, &mut waiting, out)),
            }
            if let Op::Nest(nest) = &mut op {
                self.nest(nest, &mut waiting, out);
            } else {
                touches(&op, self.values, self.context.effects, |touch| {
                    self.release_changed(&touch, &mut waiting, out)
                });
            }
            out.push(op);
        }
        out.extend(waiting.into_iter().map(Op::Let));
    }

    /// A value waits if that frees a register: it reads memory, or all that it needs is waiting too.
    fn can_wait(&self, value: Value, waiting: &[Value]) -> bool {
        let def = self.values.def(value);
        let mut held = 0;
        def.operands(|operand| {
            held += u32::from(self.values.constant(operand).is_none() && !waiting.contains(&operand))
        });
        match def {
            Def::Load(cell, _) => !cell.is_length(),
            _ if def.is_call() => false,
            _ => held <= 1 && (self.values.ty(value) == Ty::Bool || self.values.ty(value) == Ty::Int),
        }
    }

    fn release(&self, value: Value, waiting: &mut Vec<Value>, out: &mut Vec<Op>) {
        if let Some(at) = waiting.iter().position(|&it| it == value) {
            waiting.remove(at);
            self.values.def(value).operands(|operand| self.release(operand, waiting, out));
            out.push(Op::Let(value));
        }
    }

    fn release_changed(&self, touch: &Touch, waiting: &mut Vec<Value>, out: &mut Vec<Op>) {
        let changed = |value: &&Value| match *self.values.def(**value) {
            Def::Load(cell, address) => {
                touch.writes && touch.may_meet(&Touch::of(cell, address, false), self.references)
            }
            _ => false,
        };
        while let Some(&value) = waiting.iter().find(changed) {
            self.release(value, waiting, out);
        }
    }

    fn nest(&self, nest: &mut Nest, waiting: &mut Vec<Value>, out: &mut Vec<Op>) {
        let mut entering = vec![Vec::new(); nest.bodies.len()];
        if matches!(nest.kind, NestKind::If(_)) && nest.bodies.iter().all(|body| body.ops.is_empty()) {
            // What a mere jump does not need is not needed yet.
            let args = nest.bodies.iter().flat_map(|body| &body.jump.args);
            return args.for_each(|&arg| self.release(arg, waiting, out));
        }
        if !waiting.is_empty() {
            let is_loop = matches!(nest.kind, NestKind::Loop { .. });
            for (body, entering) in nest.bodies.iter().zip(&mut entering).filter(|_| !is_loop) {
                let mut inside = vec![0; waiting.len()];
                let count = |value: Value, inside: &mut [u32]| {
                    waiting.iter().position(|&it| it == value).into_iter().for_each(|at| inside[at] += 1);
                };
                body.ops.iter().for_each(|op| for_each_use(op, self.values, &mut |value| count(value, &mut inside)));
                body.jump.args.iter().for_each(|&arg| count(arg, &mut inside));
                for at in (0..waiting.len()).rev() {
                    if inside[at] == self.uses[waiting[at].index()] {
                        entering.insert(0, waiting[at]);
                        self.values.def(waiting[at]).operands(|operand| count(operand, &mut inside));
                    }
                }
            }
            // The rest could go on waiting past the nest, but then they would lengthen the lives of their operands.
            waiting.retain(|value| !entering.iter().any(|list| list.contains(value)));
            out.extend(waiting.drain(..).map(Op::Let));
        }
        nest.bodies.iter_mut().zip(entering).for_each(|(body, entering)| self.body(body, entering));
    }
}
