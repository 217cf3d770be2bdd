//! Expressions of a wanted type.
//!
//! An [`expression`](Generator::expression) is never constant; an [`operand`](Generator::operand) may be a literal.

use plcjit_runtime::fault::FaultKind;
use plcjit_runtime::scalar::IntType;

use super::Generator;
use super::places::Use;
use super::types::{DINT, INT_TYPES, Ty};

impl Generator {
    /// Something to store or pass. In a careful program it is small, or at least grows slowly.
    pub(super) fn value(&mut self, ty: &Ty, depth: usize) -> String {
        if !ty.is_aggregate() && self.dice.percent(12) {
            return self.literal(ty);
        }
        let value = self.expression(ty, depth);
        match ty.integer() {
            Some(int) if self.careful && depth > 0 && (int.bits() < 32 || self.dice.percent(70)) => self.small(&value),
            _ => value,
        }
    }

    /// Cuts an integer down to one that every type holds.
    fn small(&self, value: &str) -> String {
        format!("({value} AND {})", self.dice.pick(&[7, 15, 15, 13]))
    }

    fn small_if_careful(&self, value: String) -> String {
        if self.careful { self.small(&value) } else { value }
    }

    pub(super) fn operand(&mut self, ty: &Ty, depth: usize) -> String {
        if self.dice.percent(30) { self.literal(ty) } else { self.expression(ty, depth) }
    }

    pub(super) fn expression(&mut self, ty: &Ty, depth: usize) -> String {
        if let Ty::Subrange(base, (low, high)) = ty {
            let base = Ty::Int(*base);
            let value = self.expression(&base, depth);
            let risky = self.risks(FaultKind::Subrange);
            return if risky { value } else { format!("LIMIT({base}#{low}, {value}, {base}#{high})") };
        }
        if depth == 0 || self.dice.percent(15) {
            return self.leaf(ty);
        }
        let depth = depth - 1;
        if self.dice.percent(if ty.is_aggregate() { 60 } else { 15 })
            && let Some(call) = self.function_call(ty, depth)
        {
            return call;
        }
        match ty {
            _ if ty.is_aggregate() => self.leaf(ty),
            _ if self.dice.percent(15) => self.selection(ty, depth),
            Ty::Bool => self.logic(depth),
            Ty::Int(int) | Ty::Bits(int) => self.integer_operation(ty, *int, depth),
            Ty::Real | Ty::Lreal => self.real_operation(ty, depth),
            Ty::Time | Ty::TimeOfDay | Ty::DateAndTime => self.time_operation(ty, depth),
            Ty::String { .. } => self.string_operation(ty, depth),
            _ => self.leaf(ty),
        }
    }

    fn leaf(&mut self, ty: &Ty) -> String {
        let counter = self.dice.any(self.scope.counters.iter());
        let counter = counter.filter(|_| self.dice.percent(if self.scope.sweeping { 75 } else { 12 }));
        let from_image = !self.scope.simple && self.dice.percent(10);
        let area = self.dice.pick(&['I', 'I', 'Q', 'M']);
        match (ty, counter) {
            (Ty::Int(int), Some(counter)) if *int == counter.int => counter.name.clone(),
            (_, Some(counter)) if ty.is_real() || (ty.is_number() && !self.careful) => {
                format!("TO_{ty}({})", counter.name)
            }
            (Ty::Bool, _) if from_image => self.address(area, ty),
            (Ty::Bits(_), _) if from_image => self.small_if_careful(self.address(area, ty)),
            _ => self.place(ty, Use::Read),
        }
    }

    /// Two operands in either order, of which one is not constant. Now and then they are the same.
    fn pair(&mut self, ty: &Ty, depth: usize) -> (String, String) {
        let first = self.expression(ty, depth);
        let second = if self.dice.percent(6) && first.len() < 60 { first.clone() } else { self.operand(ty, depth) };
        if self.dice.percent(25) { (second, first) } else { (first, second) }
    }

    fn infix(&mut self, operators: &[&str], ty: &Ty, depth: usize) -> String {
        let (left, right) = self.pair(ty, depth);
        format!("({left} {} {right})", self.dice.pick(operators))
    }

    fn selection(&mut self, ty: &Ty, depth: usize) -> String {
        let (a, b) = self.pair(ty, depth);
        match self.dice.below(if *ty == Ty::Enum || *ty == Ty::Bool { 3 } else { 8 }) {
            0 if !self.scope.simple => format!("MUX({}, {a}, {b}, {})", self.selector(), self.operand(ty, 0)),
            0..3 => format!("SEL({}, {a}, {b})", self.condition(depth)),
            3..6 => format!("{}({a}, {b})", self.dice.pick(&["MIN", "MAX"])),
            _ => format!("LIMIT({a}, {}, {b})", self.expression(ty, depth)),
        }
    }

    fn selector(&mut self) -> String {
        let ty = Ty::Int(self.int_type());
        let value = self.leaf(&ty);
        if self.risks(FaultKind::IndexOutOfRange) { value } else { format!("({value} AND 3) MOD 3") }
    }

    /// Often one that was tested before, which invites threading of jumps.
    pub(super) fn condition(&mut self, depth: usize) -> String {
        if let Some(earlier) = self.dice.any(self.scope.conditions.iter()).filter(|_| self.dice.percent(20)) {
            return if self.dice.percent(50) { earlier.clone() } else { format!("(NOT {earlier})") };
        }
        let condition = if self.dice.percent(50) { self.comparison(depth) } else { self.expression(&Ty::Bool, depth) };
        if condition.len() < 80 {
            self.scope.conditions.push(condition.clone());
        }
        condition
    }

    fn logic(&mut self, depth: usize) -> String {
        match self.dice.below(12) {
            0..5 => self.infix(&["AND", "OR", "AND", "OR", "XOR"], &Ty::Bool, depth),
            5 => self.infix(&["AND_THEN", "OR_ELSE"], &Ty::Bool, depth),
            6 | 7 => format!("(NOT {})", self.expression(&Ty::Bool, depth)),
            8 => {
                let int = self.int_type();
                format!("{}.{}", self.word(int), self.dice.below(int.bits() as usize))
            }
            9 => format!("TO_BOOL({})", self.expression(&self.number_type(), depth)),
            _ => self.comparison(depth),
        }
    }

    /// A place whose bits and parts can be named.
    pub(super) fn word(&mut self, int: IntType) -> String {
        let found = self.find(&|ty| ty.integer().is_some_and(|found| found.bits() == int.bits()), Use::Write);
        found.map_or_else(|| self.add_global(&Ty::Bits(int.unsigned())), |(place, _)| place)
    }

    fn comparison(&mut self, depth: usize) -> String {
        let operators = ["=", "<>", "<", "<=", ">", ">="];
        match self.scalar_type() {
            ty @ (Ty::Bool | Ty::Enum) => self.infix(&operators[..2], &ty, depth),
            Ty::Subrange(base, _) => self.infix(&operators, &Ty::Int(base), depth),
            ty @ Ty::Int(_) if self.dice.percent(25) => {
                let other = Ty::Int(self.int_type());
                let operator = self.dice.pick(&operators);
                format!("({} {operator} {})", self.expression(&ty, depth), self.operand(&other, depth))
            }
            ty => self.infix(&operators, &ty, depth),
        }
    }

    fn integer_operation(&mut self, ty: &Ty, int: IntType, depth: usize) -> String {
        let may_go_negative = int.is_signed() || !self.careful;
        let choice = if self.hazard == Some(FaultKind::DivisionByZero) && self.dice.percent(25) {
            18
        } else {
            self.dice.below(if self.scope.simple && self.dice.percent(85) { 17 } else { 23 })
        };
        match choice {
            0..3 if may_go_negative => self.infix(&["-"], ty, depth),
            0..7 => self.infix(&["+", "+", "*"], ty, depth),
            7 => format!("({} {} {})", self.expression(ty, depth), self.dice.pick(&["+", "*"]), self.dice.below(10)),
            8 | 9 => self.infix(&["AND", "OR", "XOR"], ty, depth),
            10 if int.is_signed() => format!("({}({}))", self.dice.pick(&["-", "ABS"]), self.expression(ty, depth)),
            10 | 11 => {
                let inverted = format!("(NOT {})", self.expression(ty, depth));
                self.small_if_careful(inverted)
            }
            12 | 13 => self.shift(ty, int, depth),
            14 | 15 => self.conversion_to_integer(ty, depth),
            16 | 17 => {
                let divisors = [1, 2, 3, 4, 7, 8, 10, 64, 1000, -1, -2, -5, int.highest(), int.lowest()];
                let divisor = Some(int.wrap(self.dice.pick(&divisors))).filter(|&divisor| divisor != 0).unwrap_or(5);
                format!("({} {} {ty}#{divisor})", self.expression(ty, depth), self.dice.pick(&["/", "MOD"]))
            }
            18 => format!("({} / {})", self.operand(ty, depth), self.divisor(ty, depth)),
            19 => format!("({} MOD {})", self.operand(ty, depth), self.expression(ty, depth)),
            20 if matches!(ty, Ty::Bits(_)) && int.bits() < 64 => {
                let letter = ['B', 'W', 'D'][int.bytes().ilog2() as usize];
                let part =
                    format!("{}.%{letter}{}", self.word(IntType::U64), self.dice.below(8 / int.bytes() as usize));
                self.small_if_careful(part)
            }
            _ => {
                let holds = |other: &&IntType| int.lowest() <= other.lowest() && other.highest() <= int.highest();
                let narrower = self.dice.any(INT_TYPES.iter().filter(holds)).unwrap();
                let narrower = if let Ty::Bits(_) = ty { Ty::Bits(*narrower) } else { Ty::Int(*narrower) };
                let operator = self.dice.pick(&["+", "*"]);
                format!("({} {operator} {})", self.expression(ty, depth), self.expression(&narrower, depth))
            }
        }
    }

    pub(super) fn divisor(&mut self, ty: &Ty, depth: usize) -> String {
        let value = self.expression(ty, depth);
        match self.dice.below(3) {
            0 if self.risks(FaultKind::DivisionByZero) => format!("({value} AND 3)"),
            _ if self.risks(FaultKind::DivisionByZero) => value,
            0 => format!("MAX({value}, {ty}#1)"),
            _ => format!("({value} OR {ty}#1)"),
        }
    }

    fn shift(&mut self, ty: &Ty, int: IntType, depth: usize) -> String {
        let (count_ty, bits) = (Ty::Int(self.int_type()), int.bits() as usize);
        let count = match self.dice.below(5) {
            0 => self.expression(&count_ty, 0),
            1 => format!("{} AND {}", self.expression(&count_ty, 0), self.dice.pick(&[bits - 1, 2 * bits - 1])),
            2 => self.dice.pick(&[0, bits - 1, bits, bits + 1]).to_string(),
            _ => self.dice.below(bits).to_string(),
        };
        let name = self.dice.pick(&["SHL", "SHR", "SHL", "SHR", "ROL", "ROR"]);
        let shifted = format!("{name}({}, {count})", self.expression(ty, depth));
        self.small_if_careful(shifted)
    }

    fn conversion_to_integer(&mut self, ty: &Ty, depth: usize) -> String {
        let from = self.scalar_type();
        let mut value = self.expression(&from, depth);
        value = match from {
            Ty::Bool => return format!("TO_{ty}({value})"),
            Ty::Real | Ty::Lreal => {
                if self.careful {
                    value = format!("MIN({from}#12.5, MAX({from}#0.0, {value}))");
                }
                let truncates = matches!(ty, Ty::Int(_)) && self.dice.percent(30);
                return if truncates { format!("{from}_TRUNC_{ty}({value})") } else { format!("TO_{ty}({value})") };
            }
            Ty::String { .. } => self.number_from_string(&from, &value),
            Ty::Time | Ty::TimeOfDay | Ty::DateAndTime | Ty::Enum => format!("TO_LINT({value})"),
            _ => value,
        };
        format!("TO_{ty}({})", self.small_if_careful(value))
    }

    fn real_operation(&mut self, ty: &Ty, depth: usize) -> String {
        match self.dice.below(if self.scope.simple { 13 } else { 16 }) {
            0..9 => self.infix(&["+", "+", "-", "*", "*", "/"], ty, depth),
            9 | 10 => format!("({}({}))", self.dice.pick(&["-", "ABS", "SQRT"]), self.expression(ty, depth)),
            11 | 12 => {
                let from = self.dice.pick(&[self.number_type(), self.number_type(), Ty::Real, Ty::Lreal]);
                format!("TO_{ty}({})", self.expression(&from, depth))
            }
            13 => {
                let name = self.dice.pick(&["SIN", "COS", "TAN", "ASIN", "ACOS", "ATAN", "EXP", "LN", "LOG"]);
                let angle = self.expression(ty, depth);
                if name == "SIN" { format!("(SIN({angle}) * COS({angle}))") } else { format!("{name}({angle})") }
            }
            14 => {
                let (a, b) = self.pair(ty, depth);
                format!("{}({a}, {b})", self.dice.pick(&["EXPT", "ATAN2"]))
            }
            // An infinity or a NaN.
            _ => format!("({} / {ty}#0.0)", self.expression(ty, depth)),
        }
    }

    fn time_operation(&mut self, ty: &Ty, depth: usize) -> String {
        match (ty, self.dice.below(7)) {
            (Ty::Time, 0) => format!("({} * {})", self.expression(ty, depth), self.value(&DINT, 0)),
            (Ty::Time, 1) => format!("({} / {})", self.expression(ty, depth), self.divisor(&DINT, 0)),
            (Ty::Time, 2) => format!("DINT_TO_TIME({})", self.expression(&DINT, depth)),
            (Ty::Time, 3) => self.infix(&["-"], &Ty::TimeOfDay, depth),
            (Ty::TimeOfDay, 0 | 1) => format!("DT_TO_TOD({})", self.expression(&Ty::DateAndTime, depth)),
            _ => {
                let operator = self.dice.pick(&["+", "-"]);
                format!("({} {operator} {})", self.expression(ty, depth), self.operand(&Ty::Time, depth))
            }
        }
    }
}
