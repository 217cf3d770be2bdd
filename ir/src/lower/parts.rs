//! Cuts long lists of statements into functions of their own, which compile in linear time and in parallel.
//!
//! Every variable is in memory, so a part needs nothing but its unit's references. A part that meets `EXIT`,
//! `CONTINUE` or `RETURN` leaves a code in a temporary, and its caller finishes the job.

use plcjit_frontend::program::Statement;
use plcjit_runtime::scalar::IntType;

use super::builder::{Builder, to};
use super::survey::{self, Event};
use crate::ssa::*;

/// The size of a part, in statements and steps: some hundreds of lines.
const PART_WORK: usize = 2000;

/// What a call adds to that, since small callees are inlined.
const CALL_WORK: usize = 8;

/// Where arms are so many that together they would make several parts, each this big becomes one.
const ARM_WORK: usize = 100;

const CODE: Cell = Cell::Int(IntType::U8);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leave {
    Exit = 1,
    Continue,
    Return,
}

pub struct PartExits {
    code: Address,
    used: Vec<Leave>,
}

impl Builder<'_, '_> {
    /// Lowers the list as parts, unless it is short.
    pub fn in_parts(&mut self, list: &[Statement]) -> Option<Option<Label>> {
        let weights: Vec<usize> = list.iter().map(weight).collect();
        if weights.iter().sum::<usize>() <= PART_WORK {
            return None;
        }
        let (mut start, mut gathered) = (0, 0);
        for (index, &weight) in weights.iter().enumerate() {
            gathered += weight;
            if weights.get(index + 1).is_none_or(|next| gathered + next > PART_WORK) {
                self.part(&list[start..=index]);
                (start, gathered) = (index + 1, 0);
            }
        }
        Some(None)
    }

    /// One of that many arms of an `IF` or `CASE`.
    pub fn arm(&mut self, list: &[Statement], arms: usize) -> Option<Label> {
        let weight: usize = list.iter().map(weight).sum();
        if (ARM_WORK..=PART_WORK).contains(&weight) && weight * arms > 4 * PART_WORK {
            self.part(list);
            return None;
        }
        self.statements(list)
    }

    /// Where a statement that leaves early jumps to.
    pub fn leave(&mut self, how: Leave) -> Label {
        let here = match how {
            Leave::Exit => self.innermost_loop.map(|labels| labels.0),
            Leave::Continue => self.innermost_loop.map(|labels| labels.1),
            Leave::Return => self.unit_end,
        };
        here.unwrap_or_else(|| {
            let exits = self.part_exits.as_mut().expect("only a part lacks its unit's labels");
            if !exits.used.contains(&how) {
                exits.used.push(how);
            }
            let (address, code) = (exits.code, self.int(how as i64));
            self.store(CODE, address, code);
            Label::RETURN
        })
    }

    fn part(&mut self, list: &[Statement]) {
        let outer_top = self.scratch_top;
        let code = self.scratch(1);
        let mut inner = Builder::new(self.lowering, self.frame.clone(), self.scratch_top);
        inner.part_exits = Some(PartExits { code, used: Vec::new() });
        let body = inner.body(|this| to(this.in_place(list).unwrap_or(Label::RETURN)));
        let used = inner.part_exits.map_or(Vec::new(), |exits| exits.used);
        let function = Function { body, part: true, ..inner.function };
        let callee = self.lowering.add(function);

        if !used.is_empty() {
            let none = self.int(0);
            self.store(CODE, code, none);
        }
        let pass_on =
            |(reference, index): (&Reference, u32)| Address::fixed(Region::Reference(index), 0, reference.bytes);
        let references = self.frame.references.iter().zip(0..).map(pass_on).collect();
        self.push(Op::Call(Box::new(Call { callee, references, unwind: Unwind::default(), rare: false })));
        for how in used {
            let found = self.load(CODE, code);
            let test = self.with(Binary::Eq, found, how as i64);
            self.branch(test, |this| Some(this.leave(how)), |_| None);
        }
        self.scratch_top = outer_top;
    }
}

fn weight(statement: &Statement) -> usize {
    let mut weight = 0;
    survey::statements(std::slice::from_ref(statement), &mut |event| match event {
        Event::Work => weight += 1,
        Event::Call(_) => weight += CALL_WORK,
        Event::Write(_) => {}
    });
    weight
}
