//! Lists of statements with labels in them, as structured control flow.
//!
//! The labels cut a list into runs. A few runs nest as scopes that each end where the next run starts, so a jump
//! forward just leaves a scope. Such a nest is a group. A list that has several groups, or a jump backward, stands in a
//! loop that goes on with the run whose number a temporary holds. Every way round that loop for ever passes a jump
//! backward, which polls the watchdog.

use plcjit_frontend::program::{LabelId, Statement, StatementKind};

use super::builder::{Builder, to};
use super::parts::{Leave, PART_WORK, weight};
use super::place::SIZE;
use super::survey::{self, Event};
use crate::ssa::*;

/// How deep the scopes of one group nest.
const GROUP_RUNS: usize = 16;

/// How a jump gets to a label from where the builder is.
#[derive(Clone, Copy)]
pub enum Route {
    /// By leaving this scope.
    Direct(Label),
    /// By putting the number of its run in `next`, and ending the loop's pass.
    Dispatch { next: Address, run: usize, pass: Label },
}

/// Runs that follow each other, from number `first` on.
#[derive(Clone, Copy)]
struct Group<'a> {
    runs: &'a [&'a [Statement]],
    first: usize,
    weight: usize,
}

impl Builder<'_, '_> {
    /// Lowers the list, if it has a label.
    pub fn with_labels(&mut self, list: &[Statement]) -> Option<Option<Label>> {
        list.iter().find_map(label_of)?;
        let runs: Vec<_> = list.chunk_by(|_, next| label_of(next).is_none()).collect();
        let groups = groups(&runs);
        let mut goes_back = false;
        survey::statements(list, &mut |event| {
            if let (Event::JumpBack(target), [_]) = (event, &groups[..]) {
                goes_back |= runs.iter().any(|run| label_of(&run[0]) == Some(target));
            }
        });
        if groups.len() == 1 && !goes_back {
            return Some(self.nested_runs(&runs, &mut Vec::new(), None));
        }
        self.with_scratch(|this| this.dispatch(&runs, &groups));
        Some(None)
    }

    /// Where a jump to the label goes, if the label is in this function.
    pub fn route_to(&mut self, label: LabelId) -> Option<Label> {
        Some(match *self.routes.get(&label)? {
            Route::Direct(scope) => scope,
            Route::Dispatch { next, run, pass } => {
                self.go_on_with(run, next);
                pass
            }
        })
    }

    fn go_on_with(&mut self, run: usize, next: Address) {
        let number = self.int(run as i64);
        self.store(SIZE, next, number);
    }

    fn dispatch(&mut self, runs: &[&[Statement]], groups: &[Group]) {
        let next = self.scratch(4);
        self.go_on_with(0, next);
        self.scope(|this, done| {
            let (repeat, pass) = (this.function.new_label(), this.function.new_label());
            let route =
                |(run, list): (usize, &&[Statement])| Some((label_of(&list[0])?, Route::Dispatch { next, run, pass }));
            this.routes.extend(runs.iter().enumerate().filter_map(route));
            let body = this.body(|this| {
                let selector = this.load(SIZE, next);
                let group_body = |&group: &Group| {
                    this.body(|this| {
                        let end = group.first + group.runs.len();
                        let left_by = this.group(group, next, groups.len());
                        to(left_by.or((end == runs.len()).then_some(done)).unwrap_or_else(|| {
                            this.go_on_with(end, next);
                            pass
                        }))
                    })
                };
                let bodies = groups.iter().map(group_body).collect();
                let case = |(pair, body): (&[Group], u32)| Case {
                    low: pair[0].first as i64,
                    high: pair[1].first as i64 - 1,
                    body,
                };
                let cases = groups.windows(2).zip(0..).map(case).collect();
                this.nest(pass, NestKind::Switch { selector, cases }, bodies, Vec::new());
                to(repeat)
            });
            let kind = NestKind::Loop { params: Vec::new(), inits: Vec::new(), again: this.bool(true) };
            this.nest(repeat, kind, vec![body], Vec::new());
            None
        });
    }

    /// One of that many groups, entered at the run that `next` names.
    fn group(&mut self, group: Group, next: Address, groups: usize) -> Option<Label> {
        let build = |this: &mut Builder| this.nested_runs(group.runs, &mut Vec::new(), Some((next, group.first)));
        if group.weight * groups <= 2 * PART_WORK {
            return build(self);
        }
        self.part(build);
        None
    }

    /// `starts` gathers the scope that ends before each run, the last run's first. `entry` is where the number of the
    /// run to start with is kept, and the number of the first.
    fn nested_runs(
        &mut self,
        runs: &[&[Statement]],
        starts: &mut Vec<Label>,
        entry: Option<(Address, usize)>,
    ) -> Option<Label> {
        let Some((last, earlier)) = runs.split_last() else {
            entry.into_iter().for_each(|(next, first)| self.enter(next, first, starts));
            return None;
        };
        let label = label_of(&last[0]);
        self.scope(|this, start| {
            starts.push(start);
            let outer = label.and_then(|label| this.routes.insert(label, Route::Direct(start)));
            let left_by = this.nested_runs(earlier, starts, entry);
            label.into_iter().for_each(|label| _ = this.routes.remove(&label));
            this.routes.extend(label.zip(outer));
            left_by
        });
        self.statements(&last[usize::from(label.is_some())..])
    }

    fn enter(&mut self, next: Address, first: usize, starts: &[Label]) {
        let (selector, label) = (self.load(SIZE, next), self.function.new_label());
        let bodies: Vec<_> = starts.iter().rev().map(|&start| self.body(|_| to(start))).collect();
        let cases =
            (0..bodies.len() as u32 - 1).zip(first as i64..).map(|(body, run)| Case { low: run, high: run, body });
        self.nest(label, NestKind::Switch { selector, cases: cases.collect() }, bodies, Vec::new());
    }

    pub fn goto(&mut self, label: LabelId, backward: bool, statement: &Statement) -> Label {
        if backward {
            self.poll_watchdog(statement.span);
        }
        self.leave(Leave::Goto(label))
    }
}

fn label_of(statement: &Statement) -> Option<LabelId> {
    if let StatementKind::Label(label) = statement.kind { Some(label) } else { None }
}

fn groups<'a>(runs: &'a [&'a [Statement]]) -> Vec<Group<'a>> {
    let mut groups: Vec<Group> = Vec::new();
    for (number, run) in runs.iter().enumerate() {
        let weight: usize = run.iter().map(weight).sum();
        match groups.last_mut() {
            Some(group) if group.runs.len() < GROUP_RUNS && group.weight + weight <= PART_WORK => {
                (group.runs, group.weight) = (&runs[group.first..=number], group.weight + weight);
            }
            _ => groups.push(Group { runs: &runs[number..=number], first: number, weight }),
        }
    }
    groups
}
