//! String literals, functions and statements. Texts come from few letters, so that searches and comparisons hit.

use super::Generator;
use super::places::Use;
use super::types::{DINT, Ty};
use crate::outline::Node;

impl Generator {
    pub(super) fn string_type(&self) -> Ty {
        let known = self.dice.any(self.palette.iter().filter(|ty| matches!(ty, Ty::String { .. })));
        known.filter(|_| self.dice.percent(60)).cloned().unwrap_or_else(|| Ty::String {
            wide: self.dice.percent(30),
            capacity: self.dice.pick(&[1, 3, 7, 8, 15, 16, 31, 33, 80, 255, 700]),
        })
    }

    pub(super) fn string_literal(&self, wide: bool, capacity: usize) -> String {
        let pieces = ["a", "b", "ab", "abc", " ", "1", "42", "-7", "é", "温", "0123456789abcdef"];
        let mut text = String::new();
        for _ in 0..self.dice.pick(&[0, 1, 1, 2, 3, 5, 12]) {
            let piece = self.dice.pick(&pieces);
            if text.len() + piece.len() <= capacity {
                text += piece;
            }
        }
        if wide { format!("\"{text}\"") } else { format!("'{text}'") }
    }

    /// A run of edits to one string, which is often among its own operands.
    pub(super) fn string_edits(&mut self) -> Node {
        let ty = self.string_type();
        let target = if self.dice.percent(40) { self.add_local(&ty) } else { self.place(&ty, Use::Write) };
        self.scope.targets.push((target.clone(), ty.clone()));
        let mut lines = Vec::new();
        for _ in 0..1 + self.dice.below(3) {
            let mut texts = [self.operand(&ty, 1), self.operand(&ty, 1)];
            texts[self.dice.below(2)] = target.clone();
            lines.push(Node::line(format!("{target} := {};", self.string_function(&ty, texts))));
        }
        if self.dice.percent(50) {
            let number = self.number_from_string(&ty, &target);
            lines.push(Node::line(format!("{} := TO_DINT({number});", self.place(&DINT, Use::Write))));
        }
        Node::around("", lines, "")
    }

    pub(super) fn string_operation(&mut self, ty: &Ty, depth: usize) -> String {
        let Ty::String { wide, capacity } = *ty else { unreachable!("{ty} is no string") };
        let conversion = if wide { "TO_WSTRING" } else { "TO_STRING" };
        match self.dice.below(10) {
            0 => format!("{conversion}({})", self.expression(&self.number_type(), depth)),
            1 if self.dice.percent(40) => {
                format!("{conversion}({})", self.expression(&Ty::String { wide: !wide, capacity }, depth))
            }
            _ => {
                let texts = [self.expression(ty, depth), self.operand(ty, depth)];
                self.string_function(ty, texts)
            }
        }
    }

    fn string_function(&mut self, ty: &Ty, [a, b]: [String; 2]) -> String {
        match self.dice.below(10) {
            0 => format!("LEFT({a}, {})", self.position(ty)),
            1 => format!("RIGHT({a}, {})", self.position(ty)),
            2 => format!("MID({a}, {}, {})", self.position(ty), self.position(ty)),
            3 => format!("DELETE({a}, {}, {})", self.position(ty), self.position(ty)),
            4 => format!("INSERT({a}, {b}, {})", self.position(ty)),
            5 => format!("REPLACE({a}, {b}, {}, {})", self.position(ty), self.position(ty)),
            6 => format!("CONCAT({b}, {}, {a})", self.operand(ty, 0)),
            _ => format!("CONCAT({a}, {b})"),
        }
    }

    /// A length or a position: mostly inside the text, and sometimes far outside.
    fn position(&mut self, ty: &Ty) -> String {
        match self.dice.below(8) {
            0 => format!("LEN({}) - {}", self.place(ty, Use::Read), self.dice.below(3)),
            1 => format!("FIND({}, {})", self.place(ty, Use::Read), self.operand(ty, 0)),
            2 | 3 => self.expression(&Ty::Int(self.int_type()), 0),
            _ => self.dice.pick(&[0, 1, 1, 2, 2, 3, 5, 9, 17, 300]).to_string(),
        }
    }

    pub(super) fn number_from_string(&mut self, ty: &Ty, text: &str) -> String {
        match self.dice.below(5) {
            0 => format!("TO_INT({text})"),
            1 | 2 => format!("FIND({text}, {})", self.operand(ty, 0)),
            _ => format!("LEN({text})"),
        }
    }
}
