//! Simplifies nests, and joins what is known on the paths that meet after them.
//!
//! An arm that cannot run goes. A nest that is left only at its end dissolves into the body around it. A variable that
//! the paths leave with different values becomes a result of the nest.

use super::forward::{Content, Key};
use super::{Mark, Simplifier};
use crate::optimise::analysis::counter::Counter;
use crate::optimise::analysis::effects::{Touch, touches_within};
use crate::optimise::analysis::range::Range;
use crate::ssa::*;

/// Past this many changes to memory on all its paths, a nest ends with nothing known. That keeps the walk linear.
const MOST_CHANGES: usize = 3000;
/// The most values that a nest's jumps may gain between them.
const MOST_NEW_ARGS: usize = 200;

pub struct Target {
    mark: Mark,
    edges: Vec<Edge>,
    changes: usize,
}

struct Edge {
    args: Vec<(Value, Range)>,
    changes: Vec<(Key, Option<Content>)>,
}

impl Simplifier<'_> {
    /// Gives a jump if nothing after the nest can run.
    pub fn nest(&mut self, mut nest: Box<Nest>) -> Option<Jump> {
        if let Some(only) = self.only_arm(&mut nest) {
            nest.bodies = vec![nest.bodies.swap_remove(only)];
            nest.kind = NestKind::Scope;
        }
        match nest.kind {
            NestKind::Scope => self.scope(nest),
            NestKind::Loop { .. } => self.repeat(nest),
            NestKind::If(test) => match nest.bodies.iter().position(|body| body.jump.label == nest.label) {
                Some(stays) if self.jumps[nest.label.0 as usize] == 1 => self.guard(nest, test, stays),
                _ => self.arms(nest, |this, index| this.assume(test, index == 0)),
            },
            NestKind::Switch { selector, ref cases } => {
                let mut ranges = vec![None; nest.bodies.len()];
                for case in cases.iter().filter(|case| case.body as usize + 1 < nest.bodies.len()) {
                    let (known, range) = (&mut ranges[case.body as usize], Range::new(case.low, case.high));
                    *known = Some(range.union(known.unwrap_or(range)));
                }
                self.arms(nest, |this, index| this.narrow(selector, ranges[index].unwrap_or(Range::ANY)))
            }
        }
    }

    /// The one arm that can run, if the others cannot. Also turns a negated test round.
    fn only_arm(&mut self, nest: &mut Nest) -> Option<usize> {
        match &mut nest.kind {
            NestKind::If(test) => {
                if let Some(inner) = self.negated(*test) {
                    *test = self.current(inner);
                    nest.bodies.reverse();
                }
                self.values.constant(*test).map(|holds| usize::from(holds == 0))
            }
            NestKind::Switch { selector, cases } => {
                self.values.constant(*selector).map(|value| Case::choose(cases, nest.bodies.len(), value))
            }
            _ => None,
        }
    }

    fn open(&mut self, label: Label) -> Mark {
        let mark = self.mark();
        self.targets[label.0 as usize] = Some(Target { mark, edges: Vec::new(), changes: 0 });
        mark
    }

    pub fn note_jump(&mut self, jump: &Jump) {
        let args = jump.args.iter().map(|&arg| (arg, self.range(arg))).collect();
        let Some(target) = &mut self.targets[jump.label.0 as usize] else { return };
        target.changes += self.memory.mark() - target.mark.memory;
        let changes =
            if target.changes <= MOST_CHANGES { self.memory.changes_since(target.mark.memory) } else { Vec::new() };
        target.edges.push(Edge { args, changes });
    }

    fn scope(&mut self, mut nest: Box<Nest>) -> Option<Jump> {
        let (start, mark) = (self.out.len(), self.open(nest.label));
        let jump = self.splice(nest.bodies.remove(0));
        if self.targets[nest.label.0 as usize].take_if(|target| target.edges.is_empty()).is_some() {
            return self.arrive(&nest, jump);
        }
        self.note_jump(&jump);
        nest.bodies.push(Body { ops: self.out.split_off(start), jump });
        self.wind_back(mark);
        self.join(nest)
    }

    /// Goes on after a nest whose one way on is this jump.
    fn arrive(&mut self, nest: &Nest, jump: Jump) -> Option<Jump> {
        if jump.label != nest.label {
            return Some(jump);
        }
        nest.results.iter().zip(jump.args).for_each(|(&result, arg)| self.replace(result, arg));
        None
    }

    /// One arm always leaves, so the other simply follows the nest, and what it proves still holds.
    fn guard(&mut self, mut nest: Box<Nest>, test: Value, stays: usize) -> Option<Jump> {
        let mark = self.mark();
        self.assume(test, stays == 1);
        let leave = self.body(std::mem::take(&mut nest.bodies[1 - stays]));
        self.wind_back(mark);
        self.out.push(Op::Nest(Box::new(Nest::guard(nest.label, test, stays == 1, leave))));
        self.assume(test, stays == 0);
        let jump = self.splice(std::mem::take(&mut nest.bodies[stays]));
        self.arrive(&nest, jump)
    }

    fn arms(&mut self, mut nest: Box<Nest>, learn: impl Fn(&mut Self, usize)) -> Option<Jump> {
        let mark = self.open(nest.label);
        let (start, mut end) = (self.clock, self.clock);
        for (index, body) in nest.bodies.iter_mut().enumerate() {
            learn(self, index);
            *body = self.body(std::mem::take(body));
            self.wind_back(mark);
            end = end.max(std::mem::replace(&mut self.clock, start));
        }
        self.clock = end;
        self.join(nest)
    }

    fn join(&mut self, mut nest: Box<Nest>) -> Option<Jump> {
        let Target { mark, edges, changes } = self.targets[nest.label.0 as usize].take().expect("the nest is open");
        let mut new_args = vec![Vec::new(); edges.len()];
        for (index, &result) in nest.results.iter().enumerate() {
            let range = edges.iter().map(|edge| edge.args[index].1).reduce(Range::union).unwrap_or(Range::ANY);
            self.define(result, range);
            if let Some(common) = self.common(edges.iter().map(|edge| edge.args[index].0), mark) {
                self.replace(result, common);
            }
        }
        if changes > MOST_CHANGES {
            self.memory.forget_all();
        } else {
            let mut keys: Vec<Key> = edges.iter().flat_map(|edge| edge.changes.iter().map(|change| change.0)).collect();
            keys.sort_unstable();
            keys.dedup();
            for key in keys {
                let content = self.join_content(key, &edges, mark, &mut nest.results, &mut new_args);
                self.memory.set(key, content);
            }
        }
        if new_args.first().is_some_and(|args| !args.is_empty()) {
            let mut new_args = new_args.into_iter();
            nest.bodies.iter_mut().for_each(|body| extend_jumps(body, nest.label, &mut new_args));
        }
        self.out.push(Op::Nest(nest));
        edges.is_empty().then(Jump::default)
    }

    fn join_content(
        &mut self,
        key: Key,
        edges: &[Edge],
        mark: Mark,
        results: &mut Vec<Value>,
        new_args: &mut [Vec<Value>],
    ) -> Option<Content> {
        let before = self.memory.get(&key);
        let at_end =
            |edge: &Edge| edge.changes.binary_search_by_key(&key, |it| it.0).map_or(before, |at| edge.changes[at].1);
        let contents: Vec<Content> = edges.iter().map(at_end).collect::<Option<_>>()?;
        let first = contents[0];
        if contents.iter().any(|it| it.cell != first.cell)
            || key.dynamic.is_some_and(|it| self.defined_at(it) > mark.defined)
        {
            return None;
        }
        let stored = contents.iter().any(|content| content.stored);
        let used = contents.iter().map(|content| content.used).min()?;
        if let Some(value) = self.common(contents.iter().map(|content| content.value), mark) {
            return Some(Content { value, stored, used, ..first });
        }
        if !stored || (new_args[0].len() + 1) * edges.len() > MOST_NEW_ARGS {
            return None;
        }
        let value = self.values.add(first.cell.ty(), Def::Given);
        self.define(value, contents.iter().map(|content| self.range(content.value)).reduce(Range::union)?);
        results.push(value);
        new_args.iter_mut().zip(&contents).for_each(|(args, content)| args.push(content.value));
        let used = if before.is_some_and(|it| contents.iter().any(|at_end| at_end.value == it.value)) {
            used
        } else {
            self.clock
        };
        Some(Content { value, stored, used, ..first })
    }

    /// The value that all the paths give, if it is one from before the mark.
    fn common(&self, mut values: impl Iterator<Item = Value>, mark: Mark) -> Option<Value> {
        values.next().filter(|&first| self.defined_at(first) <= mark.defined && values.all(|other| other == first))
    }

    fn repeat(&mut self, mut nest: Box<Nest>) -> Option<Jump> {
        for touch in touches_within(&nest.bodies[0], self.values, self.context.effects) {
            // The loop's own addresses are not current yet, so only their reach can be trusted.
            let touch = Touch { exactly: None, ..touch };
            self.memory.forget(&touch, self.references, self.clock);
        }
        let counter = Counter::of(&nest, self.values);
        let mut last_count = None;
        let (mark, body) = (self.mark(), nest.bodies.remove(0));
        let NestKind::Loop { params, inits, again } = &mut nest.kind else { return None };
        for (index, (&param, &init)) in params.iter().zip(&*inits).enumerate() {
            let mut range = Range::anywhere(self.values, param);
            if let Some(mut counter) = counter.filter(|counter| counter.index == index) {
                let limit = self.current(counter.limit);
                range =
                    counter.range(self.range(init), self.range(limit)).and_then(|it| it.meet(range)).unwrap_or(range);
                self.values.redefine(param, Def::Bounded(range.low, range.high));
                (counter.init, counter.limit) = (init, limit);
                last_count = counter.last_value(self.values).map(|last| (index, last));
            }
            self.define(param, range);
            if body.jump.label == nest.label && body.jump.args[index] == param {
                self.replace(param, init);
            }
        }
        let body = self.body(body);
        let repeats = body.jump.label == nest.label;
        *again = if repeats { self.current(*again) } else { self.values.bool(false) };
        let passes = counter.and_then(|counter| counter.most_passes(self.values));
        for ((&param, &init), &next) in params.iter().zip(&*inits).zip(&body.jump.args).filter(|_| repeats) {
            self.bound(param, init, next, passes);
        }
        self.assume(*again, false);
        let mut last: Vec<(Value, Range)> = body.jump.args.iter().map(|&arg| (arg, self.range(arg))).collect();
        if let Some((index, count)) = last_count.filter(|_| repeats) {
            last[index].1 = Range::only(count);
        }
        self.wind_back(mark);
        for (index, &result) in nest.results.iter().enumerate() {
            let (value, range) = if repeats { last[index] } else { (result, Range::ANY) };
            self.define(result, range);
            if let Some(outer) = self.common([value].into_iter(), mark) {
                self.replace(result, outer);
            }
        }
        nest.bodies.push(body);
        self.out.push(Op::Nest(nest));
        (!repeats).then(Jump::default)
    }
}

/// Gives each jump to the label its list of new values, in the order in which the jumps were noted.
fn extend_jumps(body: &mut Body, label: Label, lists: &mut impl Iterator<Item = Vec<Value>>) {
    for op in &mut body.ops {
        if let Op::Nest(nest) = op {
            nest.bodies.iter_mut().for_each(|inner| extend_jumps(inner, label, lists));
        }
    }
    if body.jump.label == label {
        body.jump.args.extend(lists.next().expect("a list for each jump"));
    }
}
