//! Literals, initial values and direct addresses, with a taste for the edges of each type.

use plcjit_runtime::scalar::IntType;

use super::types::Ty;
use super::{Generator, IMAGE_BYTES};

impl Generator {
    /// A literal that has the scalar or string type wherever it stands.
    pub(super) fn literal(&self, ty: &Ty) -> String {
        let dice = &self.dice;
        match ty {
            Ty::Bool => dice.pick(&["TRUE", "FALSE"]).into(),
            Ty::Int(int) | Ty::Bits(int) => format!("{ty}#{}", self.integer(*int)),
            Ty::Subrange(base, (low, high)) => format!("{}#{}", Ty::Int(*base), dice.between(*low, *high)),
            Ty::Real | Ty::Lreal => format!("{ty}#{}", self.real_digits(ty)),
            Ty::Time if !self.careful && dice.percent(15) => dice.pick(&["T#106751d", "T#-106751d", "T#1ns"]).into(),
            Ty::Time => format!("T#{}", dice.pick(&["0ms", "1ms", "3ms", "4ms", "25ms", "-2ms", "1500us", "23h59m"])),
            Ty::TimeOfDay => format!("TOD#{}", dice.pick(&["00:00:00", "12:30:15.5", "23:59:59.999"])),
            Ty::DateAndTime => {
                format!("DT#{}", dice.pick(&["1970-01-01-00:00:00", "1969-12-31-23:59:59", "2024-02-29-12:00:00"]))
            }
            Ty::Enum => format!("Mode#M{}", dice.below(4)),
            Ty::String { wide, capacity } => self.string_literal(*wide, *capacity),
            _ => unreachable!("{ty} has no literals"),
        }
    }

    pub(super) fn integer(&self, int: IntType) -> i128 {
        let dice = &self.dice;
        let value = match dice.below(if self.careful { 4 } else { 10 }) {
            0..3 => dice.between(0, 12),
            3 => dice.between(-9, 3).max(int.lowest()),
            4 => int.highest() - dice.pick(&[0, 0, 1, 2]),
            5 => int.lowest() + dice.pick(&[0, 0, 1, 2]),
            6 => (1 << dice.below(int.bits() as usize)) + dice.between(-1, 1),
            7 => dice.pick(&[-1, 127, 128, 255, 256, 32_767, 32_768, 65_535, 46_341, 1 << 31, (1 << 32) + 2]),
            8 => dice.between(-1000, 1000),
            _ => dice.bits().into(),
        };
        int.wrap(value)
    }

    fn real_digits(&self, ty: &Ty) -> String {
        let edges = ["0.0", "-0.0", "0.0", "1.0", "-1.0", "2.0", "0.5", "2.5", "0.1", "3.0", "16777216.0"];
        let far = ["2147483648.0", "-2147483649.0", "4294967296.0", "9.223372036854775808E18", "32767.5", "1.0E-40"];
        let huge = if *ty == Ty::Real { ["3.0E38", "-3.0E38"] } else { ["1.7E308", "-1.0E-310"] };
        match self.dice.below(if self.careful { 8 } else { 10 }) {
            0..3 => self.dice.pick(&edges).into(),
            3..8 => format!("{:.2}", self.dice.between(-2000, 2000) as f64 / 100.0),
            8 => self.dice.pick(&far).into(),
            _ => self.dice.pick(&huge).into(),
        }
    }

    /// `name : TYPE := value;`
    pub(super) fn declaration(&self, name: &str, ty: &Ty) -> String {
        match self.initial_value(ty).filter(|_| self.dice.percent(90)) {
            Some(value) => format!("{name} : {ty} := {value};"),
            None => format!("{name} : {ty};"),
        }
    }

    fn initial_value(&self, ty: &Ty) -> Option<String> {
        match ty {
            Ty::Array(element, bounds) => {
                let count: i128 = bounds.iter().map(|(low, high)| high - low + 1).product();
                let most = if element.is_aggregate() { 9 } else { 70 };
                let values: Option<Vec<_>> = (0..count.min(most)).map(|_| self.initial_value(element)).collect();
                Some(format!("[{}]", values?.join(", ")))
            }
            Ty::Struct(record) => {
                let field = &record.variables[0];
                Some(format!("({} := {})", field.name, self.initial_value(&field.ty)?))
            }
            Ty::OpenArray(_) | Ty::Instance(_) => None,
            Ty::Int(int) | Ty::Bits(int) => Some(self.integer(*int).to_string()),
            Ty::Real | Ty::Lreal => Some(self.real_digits(ty)),
            _ => Some(self.literal(ty)),
        }
    }

    /// An address in that area that is as wide as the BOOL, integer or real.
    pub(super) fn address(&self, area: char, ty: &Ty) -> String {
        let bytes = match ty {
            Ty::Bool => return format!("%{area}X{}.{}", self.dice.below(IMAGE_BYTES / 2), self.dice.below(8)),
            Ty::Int(int) | Ty::Bits(int) => int.bytes() as usize,
            Ty::Real => 4,
            _ => 8,
        };
        let span = self.dice.pick(&[IMAGE_BYTES / 2, IMAGE_BYTES / 2, IMAGE_BYTES]);
        format!("%{area}{}{}", ['B', 'W', 'D', 'L'][bytes.ilog2() as usize], self.dice.below(span / bytes))
    }
}
