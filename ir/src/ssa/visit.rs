//! Walks over operations, and over the values and addresses that they use.

use super::{Address, Body, Def, NestKind, Op, Unwind, Value};

impl Body {
    /// Visits every operation in order, a nest before what it holds.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Op)) {
        for op in &self.ops {
            visit(op);
            if let Op::Nest(nest) = op {
                nest.bodies.iter().for_each(|body| body.walk(visit));
            }
        }
    }

    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Op)) {
        for op in &mut self.ops {
            visit(op);
            if let Op::Nest(nest) = op {
                nest.bodies.iter_mut().for_each(|body| body.walk_mut(visit));
            }
        }
    }

    /// Visits this body and every one within it, outer ones first.
    pub fn walk_bodies<'a>(&'a self, visit: &mut impl FnMut(&'a Body)) {
        visit(self);
        for op in &self.ops {
            if let Op::Nest(nest) = op {
                nest.bodies.iter().for_each(|body| body.walk_bodies(visit));
            }
        }
    }
}

impl Def {
    pub fn operands_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        match self {
            Def::Const(_) | Def::Given | Def::Bounded(..) => {}
            Def::Load(_, address) => address.dynamic.iter_mut().for_each(visit),
            Def::Unary(_, a) | Def::Within(a, ..) => visit(a),
            Def::Binary(_, a, b) => [a, b].into_iter().for_each(visit),
            Def::Vector(op) => op.operands_mut(|value, _| visit(value)),
            Def::Select(a, b, c) => [a, b, c].into_iter().for_each(visit),
        }
    }

    pub fn operands(&self, mut visit: impl FnMut(Value)) {
        { *self }.operands_mut(|value| visit(*value));
    }
}

/// Defines a walk over shared operations and its twin over mutable ones.
macro_rules! operand_walks {
    ($operands:ident, $addresses:ident, $unwind:ident $(, $mut:tt)?) => {
        impl Op {
            /// The values that the operation uses before anything in it runs. Those of a `Let` are in its [`Def`].
            pub fn $operands(&$($mut)? self, mut visit: impl FnMut(&$($mut)? Value)) {
                self.$addresses(|address| {
                    if let Some(dynamic) = &$($mut)? address.dynamic {
                        visit(dynamic);
                    }
                });
                if let Some(unwind) = self.$unwind() {
                    for save in &$($mut)? unwind.saves {
                        visit(&$($mut)? save.value);
                    }
                    if let Some(choice) = &$($mut)? unwind.choice {
                        visit(choice);
                    }
                }
                match self {
                    Op::Store(store) => visit(&$($mut)? store.value),
                    Op::Check(check) => {
                        [&$($mut)? check.test, &$($mut)? check.witness].into_iter().flatten().for_each(visit)
                    }
                    Op::Helper(call) => (&$($mut)? call.args).into_iter().for_each(visit),
                    Op::Nest(nest) => match &$($mut)? nest.kind {
                        NestKind::Scope => {}
                        NestKind::If(value) | NestKind::Switch { selector: value, .. } => visit(value),
                        NestKind::Loop { inits, .. } => inits.into_iter().for_each(visit),
                    },
                    Op::Let(_) | Op::Call(_) | Op::Discard(_) => {}
                }
            }

            /// The addresses in the operation itself. That of a load is in its [`Def`].
            pub fn $addresses(&$($mut)? self, mut visit: impl FnMut(&$($mut)? Address)) {
                if let Some(unwind) = self.$unwind() {
                    if let Some((instance, _)) = &$($mut)? unwind.instance {
                        visit(instance);
                    }
                    for save in &$($mut)? unwind.saves {
                        visit(&$($mut)? save.address);
                    }
                }
                match self {
                    Op::Store(store) => visit(&$($mut)? store.address),
                    Op::Discard(address) => visit(address),
                    Op::Call(call) => (&$($mut)? call.references).into_iter().for_each(visit),
                    Op::Helper(call) => (&$($mut)? call.addresses).into_iter().for_each(visit),
                    Op::Let(_) | Op::Check(_) | Op::Nest(_) => {}
                }
            }

            /// Present if the operation itself can fault.
            pub fn $unwind(&$($mut)? self) -> Option<&$($mut)? Unwind> {
                match self {
                    Op::Check(check) => Some(&$($mut)? check.unwind),
                    Op::Call(call) => Some(&$($mut)? call.unwind),
                    _ => None,
                }
            }
        }
    };
}

operand_walks!(operands, addresses, unwind);
operand_walks!(operands_mut, addresses_mut, unwind_mut, mut);
