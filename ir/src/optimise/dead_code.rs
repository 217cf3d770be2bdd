//! Removes values that nothing needs, and the nests that are then left with nothing to do.
//!
//! A check always stays, even if what it guards has gone. A loop without a poll is known to end, so it can go too.

use crate::ssa::*;

pub fn run(function: &mut Function) {
    let mut needs = Needs {
        values: &function.values,
        needed: vec![false; function.values.count()],
        waiting: Vec::new(),
        nests: vec![NestFacts::default(); function.labels as usize + 1],
        origins: vec![None; function.values.count()],
    };
    needs.survey(&function.body, 1);
    needs.spread();
    let needed = needs.needed;
    let kept: Vec<bool> = needs.nests.iter().map(|nest| nest.kept).collect();
    sweep(&mut function.body, &mut function.values, &needed, &kept, &mut vec![Vec::new(); kept.len()]);
}

#[derive(Clone, Default)]
struct NestFacts<'a> {
    nest: Option<&'a Nest>,
    depth: u32,
    jumps: Vec<&'a [Value]>,
    kept: bool,
}

struct Needs<'a> {
    values: &'a Values,
    needed: Vec<bool>,
    waiting: Vec<Value>,
    nests: Vec<NestFacts<'a>>,
    origins: Vec<Option<Origin<'a>>>,
}

#[derive(Clone, Copy)]
enum Origin<'a> {
    /// The result or parameter at that position.
    Nest(Label, usize),
    Helper(&'a Op),
}

impl<'a> Needs<'a> {
    /// Gives the depth of the outermost nest that can see the body's effects: 0 if it writes memory or can fault.
    fn survey(&mut self, body: &'a Body, depth: u32) -> u32 {
        let target = &mut self.nests[body.jump.label.0 as usize];
        let mut reach = target.depth;
        if !body.jump.args.is_empty() {
            target.jumps.push(&body.jump.args);
        }
        for op in &body.ops {
            match op {
                Op::Let(_) | Op::Discard(_) => {}
                Op::Helper(call) if !call.helper.writes() => {
                    call.result.iter().for_each(|result| self.origins[result.index()] = Some(Origin::Helper(op)));
                }
                Op::Nest(nest) => {
                    self.nests[nest.label.0 as usize] = NestFacts { nest: Some(nest), depth, ..NestFacts::default() };
                    let params = if let NestKind::Loop { params, .. } = &nest.kind { &params[..] } else { &[] };
                    for (index, value) in nest.results.iter().enumerate().chain(params.iter().enumerate()) {
                        self.origins[value.index()] = Some(Origin::Nest(nest.label, index));
                    }
                    let inner = nest.bodies.iter().map(|body| self.survey(body, depth + 1)).min().unwrap_or(depth);
                    if inner < depth {
                        self.keep(nest.label);
                    }
                    reach = reach.min(inner);
                }
                _ => {
                    op.operands(|value| self.need(*value));
                    reach = 0;
                }
            }
        }
        reach
    }

    fn need(&mut self, value: Value) {
        if !std::mem::replace(&mut self.needed[value.index()], true) {
            self.waiting.push(value);
        }
    }

    fn keep(&mut self, label: Label) {
        let facts = &mut self.nests[label.0 as usize];
        facts.kept = true;
        if let Some(
            NestKind::If(value) | NestKind::Switch { selector: value, .. } | NestKind::Loop { again: value, .. },
        ) = facts.nest.map(|nest| &nest.kind)
        {
            self.need(*value);
        }
    }

    fn spread(&mut self) {
        while let Some(value) = self.waiting.pop() {
            match self.origins[value.index()] {
                None => self.values.def(value).operands(|operand| self.need(operand)),
                Some(Origin::Helper(op)) => op.operands(|operand| self.need(*operand)),
                Some(Origin::Nest(label, index)) => {
                    self.keep(label);
                    for jump in 0..self.nests[label.0 as usize].jumps.len() {
                        self.need(self.nests[label.0 as usize].jumps[jump][index]);
                    }
                    if let Some(NestKind::Loop { params, inits, .. }) =
                        self.nests[label.0 as usize].nest.map(|it| &it.kind)
                        && params[index] == value
                    {
                        self.need(inits[index]);
                    }
                }
            }
        }
    }
}

/// `passed` says, for each open nest, which values its jumps still pass.
fn sweep(body: &mut Body, values: &mut Values, needed: &[bool], kept: &[bool], passed: &mut [Vec<bool>]) {
    let retain = |values: &mut Vec<Value>, mask: &[bool]| {
        let mut mask = mask.iter();
        values.retain(|_| mask.next().is_none_or(|&keep| keep));
    };
    body.ops.retain_mut(|op| match op {
        Op::Let(value) => needed[value.index()],
        Op::Helper(call) => call.helper.writes() || call.result.is_some_and(|result| needed[result.index()]),
        Op::Nest(nest) if kept[nest.label.0 as usize] => {
            let mut mask: Vec<bool> = nest.results.iter().map(|result| needed[result.index()]).collect();
            if let NestKind::Loop { params, inits, .. } = &mut nest.kind {
                for ((keep, &param), init) in mask.iter_mut().zip(&*params).zip(&mut *inits) {
                    // A value that only the result needs has no start.
                    if *keep && !needed[param.index()] {
                        values.redefine(param, Def::Given);
                        *init = values.add(values.ty(param), Def::Const(0));
                    }
                    *keep |= needed[param.index()];
                }
                retain(params, &mask);
                retain(inits, &mask);
            }
            retain(&mut nest.results, &mask);
            passed[nest.label.0 as usize] = mask;
            nest.bodies.iter_mut().for_each(|inner| sweep(inner, values, needed, kept, passed));
            true
        }
        Op::Nest(_) => false,
        _ => true,
    });
    retain(&mut body.jump.args, &passed[body.jump.label.0 as usize]);
}
