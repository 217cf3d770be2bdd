//! Statements that aim at one analysis each, and keep what they see.
//!
//! In random code a wrong value is mostly overwritten before anyone looks. A witness is a global that only one
//! statement writes, so what reaches it stays until the end of the scan.

use plcjit_runtime::scalar::IntType;

use super::Generator;
use super::places::Use;
use super::types::{Bounds, Role, Ty};
use crate::outline::Node;

impl Generator {
    pub(super) fn witness(&mut self, ty: &Ty) -> String {
        let name = self.fresh("seen");
        self.global_nodes.push(Node::line(format!("{name} : {ty};")));
        name
    }

    /// Writes and reads, in turn, a few places that may be the same memory.
    pub(super) fn shuffle(&mut self) -> Node {
        let in_outs = self.scope.variables.iter().filter(|variable| variable.role == Role::InOut);
        let ty = match self.dice.any(in_outs).map(|variable| &variable.ty) {
            Some(Ty::Array(..) | Ty::OpenArray(_)) => self.lane.clone(),
            Some(Ty::Struct(_)) | None => self.scalar_type(),
            Some(ty) => ty.clone(),
        };
        let steps = |this: &mut Self| {
            let mut places = this.through_in_outs(&ty);
            while places.len() < 2 || this.dice.percent(35) {
                places.push(this.place(&ty, Use::Write));
            }
            (0..3 + this.dice.below(4)).map(|_| this.shuffle_step(&ty, &places)).collect()
        };
        if self.dice.percent(40) {
            self.loop_over(self.part_of(self.extent), steps)
        } else {
            Node::around("", steps(self), "")
        }
    }

    fn shuffle_step(&mut self, ty: &Ty, places: &[String]) -> Node {
        self.scope.cost += self.scope.passes;
        let (target, source) = (self.dice.pick(places), self.dice.pick(places));
        Node::line(match self.dice.below(9) {
            0..3 => format!("{} := {source};", self.witness(ty)),
            3 if ty.is_number() => format!("{target} := {source} + 1;"),
            3 | 4 => format!("{target} := {source};"),
            5 => return self.statement(),
            6 => format!("{target} := {};", self.value(ty, 1)),
            _ => format!("{target} := {};", self.literal(ty)),
        })
    }

    /// Writes and reads the first bytes of an area in every width.
    pub(super) fn overlay(&mut self) -> Node {
        let area = self.dice.pick(&['Q', 'M']);
        let access = |_| {
            let (size, ty) = self.dice.pick(&[
                ("X0.", Ty::Bool),
                ("X1.", Ty::Bool),
                ("B", Ty::Bits(IntType::U8)),
                ("W", Ty::Bits(IntType::U16)),
                ("D", Ty::Bits(IntType::U32)),
                ("L", Ty::Bits(IntType::U64)),
            ]);
            let address = format!("%{area}{size}{}", self.dice.pick(&[0, 0, 1]));
            Node::line(if self.dice.percent(45) {
                format!("{} := {address};", self.witness(&ty))
            } else {
                format!("{address} := {};", self.value(&ty, 0))
            })
        };
        Node::around("", (0..6).map(access).collect(), "")
    }

    /// Tabulates an expression of a loop's counter, which takes it to both ends of whatever range is claimed for it.
    pub(super) fn sweep(&mut self) -> Node {
        let int = self.int_type();
        let span = self.dice.pick(&[5, 20, 40, 70]).min(self.room());
        let at_a_limit = int != IntType::U64 && !self.careful && self.dice.percent(30);
        let low = if at_a_limit {
            self.dice.pick(&[int.lowest(), int.highest() - span])
        } else {
            self.dice.pick(&[0, -span / 2, -span, 1]).max(int.lowest())
        };
        let range = (low, low + span);
        self.for_loop(int, range, |this| {
            let counter = this.scope.counters.last().unwrap().name.clone();
            let was_sweeping = std::mem::replace(&mut this.scope.sweeping, true);
            let rows = (0..1 + this.dice.below(4)).map(|_| this.table_row(int, &counter, range)).collect();
            this.scope.sweeping = was_sweeping;
            rows
        })
    }

    fn table_row(&mut self, int: IntType, counter: &str, range: Bounds) -> Node {
        self.scope.cost += self.scope.passes;
        let ty = Ty::Int(int);
        let divisor = self.dice.between(2, 9);
        let inner = if self.dice.percent(50) { counter.into() } else { self.expression(&ty, 2) };
        let narrowed = match self.dice.below(6) {
            0 => format!("({inner} MOD {divisor})"),
            1 => format!("({inner} / {divisor})"),
            2 => format!("({inner} {} {divisor})", self.dice.pick(&["AND", "OR", "XOR"])),
            _ => self.expression(&ty, 1 + self.dice.below(2)),
        };
        let edge = self.dice.pick(&[0, 1, divisor - 1, divisor, 1 - divisor, range.0, range.1, range.1 / divisor]);
        let edge = format!("{ty}#{}", edge.max(int.lowest()));
        let (ty, value) = match self.dice.below(4) {
            0 => (ty, narrowed),
            1 => (ty, format!("{}({narrowed}, {edge})", self.dice.pick(&["MIN", "MAX"]))),
            _ => (Ty::Bool, format!("{narrowed} {} {edge}", self.dice.pick(&["=", "<>", "<", "<=", ">", ">="]))),
        };
        Node::line(format!("{}[{counter}] := {value};", self.witness(&Ty::array(&ty, &[range]))))
    }
}
