//! Calls of functions and blocks, whose in-outs name the same memory as often as they can.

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
        if self.dice.percent(50)
            && let Some(function) = self.dice.any(self.functions.iter())
            && let Some(ty) = function.result.clone()
            && let Some(call) = self.function_call(Some(&ty), 1)
        {
            let target = self.place(&ty, Use::Write);
            let fits = !matches!(ty, Ty::Subrange(..)) || self.hazard.is_some();
            return Node::line(if fits { format!("{target} := {call};") } else { format!("{call};") });
        }
        if (self.scope.is_function || self.dice.percent(20))
            && let Some(call) = self.function_call(None, 1)
        {
            return Node::line(format!("{call};"));
        }
        let affordable = self.blocks.iter().filter(|block| self.affords(block.cost));
        let Some(block) = self.dice.any(affordable).filter(|_| !self.scope.is_function).cloned() else {
            return self.assignment();
        };
        let ty = Ty::Instance(block.clone());
        let instance = match self.find(&|found| *found == ty, Use::Write) {
            Some((instance, _)) if self.dice.percent(70) => instance,
            _ => self.add_local(&ty),
        };
        self.block_call(&instance, &block)
    }

    /// A call of a function whose result serves as that type, or of any.
    pub(super) fn function_call(&mut self, result: Option<&Ty>, depth: usize) -> Option<String> {
        let gives = |unit: &Unit| result.is_none_or(|ty| unit.result.as_ref().is_some_and(|own| own.serves_as(ty)));
        let suitable = self.functions.iter().filter(|function| gives(function) && self.affords(function.cost));
        let function = self.dice.any(suitable)?.clone();
        let mut arguments = self.arguments(&function, None, depth);
        if result.is_none() && self.dice.percent(10) {
            arguments.insert(0, format!("EN := {}", self.condition(0)));
        }
        Some(format!("{}({})", function.name, arguments.join(", ")))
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
