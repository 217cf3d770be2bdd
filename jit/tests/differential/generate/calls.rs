//! Calls of functions and blocks, whose in-outs name the same memory as often as they can.

use std::rc::Rc;

use super::Generator;
use super::places::Use;
use super::types::{Role, Ty, Unit};
use crate::outline::Node;

/// How many statements one call site may run in a call of its unit.
const MOST_COST: usize = 1500;

impl Generator {
    pub(super) fn affords(&self, cost: usize) -> bool {
        self.scope.passes * cost <= MOST_COST
    }

    pub(super) fn call(&mut self) -> Node {
        let blocks = if self.scope.is_function { &[] } else { &self.blocks[..] };
        match self.dice.any(self.functions.iter().chain(blocks).filter(|unit| self.affords(unit.cost))).cloned() {
            Some(unit) => self.call_of(&unit),
            None => self.assignment(),
        }
    }

    pub(super) fn call_of(&mut self, unit: &Rc<Unit>) -> Node {
        let Some(result) = &unit.result else {
            let ty = Ty::Instance(unit.clone());
            let instance = match self.find(&|found| *found == ty, Use::Write) {
                Some((instance, _)) if self.dice.percent(70) => instance,
                _ => self.add_local(&ty),
            };
            return self.block_call(&instance, unit);
        };
        let mut arguments = self.arguments(unit, None, 1);
        if self.dice.percent(8) {
            arguments.insert(0, format!("EN := {}", self.condition(0)));
        }
        let call = format!("{}({})", unit.name, arguments.join(", "));
        Node::line(match self.dice.below(5) {
            0 => format!("{call};"),
            1 | 2 => format!("{} := {call};", self.witness(result)),
            _ => format!("{} := {call};", self.place(result, Use::Write)),
        })
    }

    /// A call of a function whose result serves as that type.
    pub(super) fn function_call(&mut self, ty: &Ty, depth: usize) -> Option<String> {
        let gives = |unit: &Unit| unit.result.as_ref().is_some_and(|result| result.serves_as(ty));
        let suitable = self.functions.iter().filter(|function| gives(function) && self.affords(function.cost));
        let function = self.dice.any(suitable)?.clone();
        Some(format!("{}({})", function.name, self.arguments(&function, None, depth).join(", ")))
    }

    pub(super) fn block_call(&mut self, instance: &str, block: &Unit) -> Node {
        let mut arguments = self.arguments(block, Some(instance), self.dice.below(2));
        if !self.scope.simple && self.dice.percent(8) {
            arguments.insert(0, format!("EN := {}", self.condition(0)));
            arguments.push(format!("ENO => {}", self.place(&Ty::Bool, Use::Write)));
        }
        Node::line(format!("{instance}({});", arguments.join(", ")))
    }

    fn arguments(&mut self, unit: &Unit, instance: Option<&str>, depth: usize) -> Vec<String> {
        self.scope.cost += self.scope.passes * unit.cost;
        let own_inputs = unit.variables.iter().filter(|variable| variable.role == Role::Input);
        let mut aliases: Vec<_> =
            own_inputs.filter_map(|input| Some((format!("{}.{}", instance?, input.name), &input.ty))).collect();
        let mut arguments = Vec::new();
        for parameter in &unit.variables {
            let (name, ty) = (&parameter.name, &parameter.ty);
            match parameter.role {
                Role::Input if self.dice.percent(90) => arguments.push(format!("{name} := {}", self.value(ty, depth))),
                Role::Output if self.dice.percent(30) => {
                    arguments.push(format!("{name} => {}", self.place(ty, Use::Write)));
                }
                Role::InOut => {
                    let alias = self.dice.any(aliases.iter().filter(|alias| alias.1 == ty));
                    let alias = alias.filter(|_| self.dice.percent(45)).map(|alias| alias.0.clone());
                    let place = alias.unwrap_or_else(|| self.reference(ty));
                    arguments.push(format!("{name} := {place}"));
                    aliases.push((place, ty));
                }
                _ => {}
            }
        }
        arguments
    }

    fn reference(&mut self, ty: &Ty) -> String {
        let binds = |found: &Ty| match (ty, found) {
            (Ty::OpenArray(wanted), Ty::Array(element, bounds)) => wanted == element && bounds.len() == 1,
            (Ty::String { .. }, _) => found.serves_as(ty),
            _ => found == ty,
        };
        self.find(&binds, Use::Bind).map_or_else(|| self.add_global(ty), |(place, _)| place)
    }
}
