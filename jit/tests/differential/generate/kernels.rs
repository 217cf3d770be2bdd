//! The loops and runs of calls that a vectoriser looks for, with the overlaps and exits that should stop it.

use super::Generator;
use super::places::Use;
use super::types::{DINT, Role, Ty, Variable};
use crate::outline::Node;

impl Generator {
    /// An element-wise loop over arrays, which may be one and the same.
    pub(super) fn kernel(&mut self) -> Node {
        let open = self.scope.variables.iter().filter(|variable| matches!(variable.ty, Ty::OpenArray(_)));
        if let Some(array) = self.dice.any(open).filter(|_| self.room() > 50 && self.dice.percent(60)).cloned() {
            return self.open_array_loop(&array);
        }
        if self.dice.percent(30) {
            self.add_local(&self.aggregates[0].clone());
        }
        self.loop_over(self.part_of(self.extent), |this| {
            let was_simple = std::mem::replace(&mut this.scope.simple, true);
            let body = (0..this.dice.pick(&[1, 1, 1, 2, 2, 4])).map(|_| this.kernel_statement()).collect();
            this.scope.simple = was_simple;
            body
        })
    }

    fn kernel_statement(&mut self) -> Node {
        let lane = self.lane.clone();
        match self.dice.below(20) {
            0..5 => self.reduction(&lane),
            5 => {
                let count = self.scalar_variable(&DINT);
                Node::line(format!("IF {} THEN {count} := {count} + 1; END_IF;", self.condition(0)))
            }
            6 => self.jump(),
            7 | 8 => {
                let head = format!("IF {} THEN", self.condition(1));
                let mut body = vec![self.assign(&lane)];
                if self.dice.percent(50) {
                    body.push(Node::around("ELSE", vec![self.assign(&lane)], ""));
                }
                Node::around(head, body, "END_IF;")
            }
            9 | 10 => Node::line(format!("{} := {};", self.place(&lane, Use::Write), self.operand(&lane, 0))),
            11..13 => self.statement(),
            _ => self.assign(&lane),
        }
    }

    /// A sum, dot product, extreme or the like, kept in a variable or in one of the elements.
    fn reduction(&mut self, lane: &Ty) -> Node {
        let widens = lane.integer().is_some_and(|int| int.bits() < 32) && (self.careful || self.dice.percent(50));
        let ty = if widens { DINT } else { lane.clone() };
        let total = if self.dice.percent(85) { self.scalar_variable(&ty) } else { self.place(&ty, Use::Write) };
        let (a, b) = (self.expression(lane, self.dice.below(2)), self.expression(lane, 0));
        let order = self.dice.pick(&["<", ">", "<=", ">="]);
        Node::line(match self.dice.below(8) {
            _ if *lane == Ty::Bool => format!("{total} := {total} {} {a};", self.dice.pick(&["AND", "OR", "XOR"])),
            0 => format!("{total} := {}({total}, {a});", self.dice.pick(&["MIN", "MAX"])),
            1 => format!("{total} := {}({a}, {total});", self.dice.pick(&["MIN", "MAX"])),
            2 => format!("IF {b} {order} {total} THEN {total} := {b}; END_IF;"),
            3 if !lane.is_real() && !widens => format!("{total} := {total} {} {a};", self.dice.pick(&["OR", "XOR"])),
            3..6 => format!("{total} := {total} + {a} * {b};"),
            _ => format!("{total} := {total} + {a};"),
        })
    }

    fn open_array_loop(&mut self, array: &Variable) -> Node {
        let (name, lane) = (&array.name, self.lane.clone());
        let i = self.private_variable("i", &DINT);
        let reach = self.dice.below(3);
        let head = format!("FOR {i} := LOWER_BOUND({name}, 1) TO UPPER_BOUND({name}, 1) - {reach} DO");
        let body = self.inside_loop(self.extent.1 - self.extent.0 + 1, None, |this| {
            let elements = [format!("{name}[{i}]"), format!("{name}[{i} + {reach}]")];
            for _ in 0..2 {
                this.scope.targets.extend(elements.clone().map(|element| (element, lane.clone())));
            }
            let update = format!("{} := {};", this.dice.pick(&elements), this.value(&lane, 2));
            vec![Node::line(update), this.kernel_statement()]
        });
        Node::around(head, body, "END_FOR;")
    }

    pub(super) fn matrix_product(&mut self) -> Node {
        if self.scope.loops > 0 || self.careful && !self.lane.is_real() {
            return self.kernel();
        }
        let element = if self.lane.is_number() { self.lane.clone() } else { Ty::Lreal };
        let side = (self.extent.0, self.extent.0 + 1 + (self.extent.1 - self.extent.0) % 7);
        let ty = Ty::array(&element, &[side, side]);
        let [a, b, c] =
            [(); 3].map(|()| if self.dice.percent(50) { self.add_local(&ty) } else { self.place(&ty, Use::Write) });
        let sum = self.scalar_variable(&element);
        let in_place = self.dice.percent(40);
        let innermost = |this: &Self| this.scope.counters.last().unwrap().name.clone();
        self.loop_over(side, |this| {
            let i = innermost(this);
            vec![this.loop_over(side, |this| {
                let j = innermost(this);
                let products = this.loop_over(side, |this| {
                    this.scope.cost += this.scope.passes;
                    let k = innermost(this);
                    vec![Node::line(if in_place {
                        format!("{c}[{i}, {k}] := {c}[{i}, {k}] + {a}[{i}, {j}] * {b}[{j}, {k}];")
                    } else {
                        format!("{sum} := {sum} + {a}[{i}, {k}] * {b}[{k}, {j}];")
                    })]
                });
                if in_place {
                    return vec![products];
                }
                vec![Node::line(format!("{sum} := 0;")), products, Node::line(format!("{c}[{i}, {j}] := {sum};"))]
            })]
        })
    }

    /// Calls of one block: over an array of instances, or on several instances one after another.
    pub(super) fn instance_run(&mut self) -> Node {
        let count = self.dice.pick(&[2, 4, 4, 5, 8, 9, 16, 19]);
        let affordable = self.blocks.iter().rev().take(3).filter(|block| self.affords(count * block.cost));
        let Some(block) = self.dice.any(affordable).filter(|_| !self.scope.is_function).cloned() else {
            return self.kernel();
        };
        let was_simple = std::mem::replace(&mut self.scope.simple, self.dice.percent(80));
        let ty = Ty::Instance(block.clone());
        let node = if self.dice.percent(60) {
            let bounds = (self.extent.0, self.extent.0 + count as i128 - 1);
            let array = self.add_local(&Ty::array(&ty, &[bounds]));
            self.loop_over(self.part_of(bounds), |this| {
                let instance = format!("{array}[{}]", this.index(bounds));
                let mut body = vec![this.block_call(&instance, &block)];
                body.extend(this.dice.percent(50).then(|| this.kernel_statement()));
                body
            })
        } else {
            let instances: Vec<_> = (0..count.min(9)).map(|_| self.add_local(&ty)).collect();
            let has_in_outs = block.variables.iter().any(|variable| variable.role == Role::InOut);
            let first = self.block_call(&instances[0], &block);
            let alike = !has_in_outs && self.dice.percent(30);
            let mut calls = vec![first.clone()];
            for instance in &instances[1..] {
                let instance = if self.dice.percent(5) { &instances[0] } else { instance };
                let call = self.block_call(instance, &block);
                calls.push(if alike { Node::line(first.head.replacen(&instances[0], instance, 1)) } else { call });
            }
            Node::around("", calls, "")
        };
        self.scope.simple = was_simple;
        node
    }
}
