//! Finds variables, fields and elements of a wanted type, and the indexes that lead to them.
//!
//! When nothing in sight has the type, a new global does.

use plcjit_runtime::fault::FaultKind;
use plcjit_runtime::scalar::IntType;

use super::types::{Bounds, DINT, Role, Ty, Variable};
use super::{Counter, Generator};

#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Read,
    Write,
    /// As an in-out, which a single bit of the image cannot be.
    Bind,
}

type Wanted<'a> = &'a dyn Fn(&Ty) -> bool;

impl Generator {
    pub(super) fn place(&mut self, ty: &Ty, usage: Use) -> String {
        let earlier = self.scope.targets.iter().rev().take(4).filter(|target| target.1 == *ty);
        if let Some((place, _)) = self.dice.any(earlier).filter(|_| usage != Use::Bind && self.dice.percent(30)) {
            return place.clone();
        }
        let wanted = |found: &Ty| if usage == Use::Read { found.serves_as(ty) } else { found == ty };
        self.find(&wanted, usage).map_or_else(|| self.add_global(ty), |(place, _)| place)
    }

    pub(super) fn find(&mut self, wanted: Wanted, usage: Use) -> Option<(String, Ty)> {
        let root = self.root(wanted, usage)?;
        Some(self.descend(root.name, &root.ty, wanted, usage))
    }

    /// A place of that type in each in-out that has one.
    pub(super) fn through_in_outs(&mut self, ty: &Ty) -> Vec<String> {
        let wanted = |found: &Ty| found == ty;
        let mut roots = self.scope.variables.clone();
        roots.retain(|root| root.role == Role::InOut && reaches(&root.ty, &wanted, Use::Write));
        roots.into_iter().map(|root| self.descend(root.name, &root.ty, &wanted, Use::Write).0).collect()
    }

    fn root(&self, wanted: Wanted, usage: Use) -> Option<Variable> {
        let usable = |variable: &&Variable| {
            (usage == Use::Read || variable.role != Role::ReadOnly) && reaches(&variable.ty, wanted, usage)
        };
        let is_output_bit = |global: &Variable| global.role == Role::Output && global.ty == Ty::Bool;
        let mut roots: Vec<_> = self.scope.variables.iter().filter(usable).collect();
        if roots.is_empty() || !self.dice.percent(self.scope.locality) {
            roots.extend(self.globals.iter().filter(usable).filter(|g| usage != Use::Bind || !is_output_bit(g)));
        }
        // A loop should mostly walk arrays, and other code mostly use scalars.
        let walks = self.dice.percent(if self.scope.counters.is_empty() { 20 } else { 80 });
        let preferred = roots.iter().filter(|root| matches!(root.ty, Ty::Array(..)) == walks);
        self.dice.any(preferred).or_else(|| self.dice.any(roots.iter())).map(|&root| root.clone())
    }

    fn descend(&mut self, path: String, ty: &Ty, wanted: Wanted, usage: Use) -> (String, Ty) {
        match ty {
            _ if wanted(ty) => (path, ty.clone()),
            Ty::Array(element, bounds) => {
                let indexes: Vec<_> = bounds.iter().map(|&bounds| self.index(bounds)).collect();
                self.descend(format!("{path}[{}]", indexes.join(", ")), element, wanted, usage)
            }
            Ty::OpenArray(element) => {
                let (low, high) = (format!("LOWER_BOUND({path}, 1)"), format!("UPPER_BOUND({path}, 1)"));
                let index = match self.dice.below(3) {
                    _ if self.risks(FaultKind::IndexOutOfRange) => self.index(self.extent),
                    0 => low,
                    1 => high,
                    _ => format!("LIMIT({low}, TO_DINT({}), {high})", self.index(self.extent)),
                };
                self.descend(format!("{path}[{index}]"), element, wanted, usage)
            }
            _ => {
                let field = self.dice.any(fields(ty, usage).filter(|field| reaches(&field.ty, wanted, usage))).unwrap();
                self.descend(format!("{path}.{}", field.name), &field.ty, wanted, usage)
            }
        }
    }

    pub(super) fn index(&mut self, (low, high): Bounds) -> String {
        let fits = |counter: &&Counter| {
            counter.range.1 - counter.range.0 <= high - low
                && counter.range.0.abs().max(counter.range.1.abs()) < 100_000
                && (low >= 0 || counter.int.is_signed() || counter.int.bits() < 32)
        };
        let mut counters = self.scope.counters.iter().filter(fits);
        let counter = if self.dice.percent(70) { counters.next_back() } else { self.dice.any(counters) };
        if let Some(counter) = counter.cloned().filter(|_| self.dice.percent(90)) {
            return self.follow(&counter, (low, high));
        }
        if self.risks(FaultKind::IndexOutOfRange) {
            let ty = Ty::Int(self.int_type());
            return match self.dice.below(3) {
                0 => self.opaque(IntType::I64, self.dice.pick(&[low - 1, high + 1, low + (1 << 32)])),
                1 => format!("({} MOD {})", self.scalar_variable(&ty), high.abs() + 2),
                _ => self.scalar_variable(&ty),
            };
        }
        let ty = Ty::Int(self.int_type());
        match self.dice.below(8) {
            0 => self.opaque(IntType::I16, self.dice.between(low, high)),
            1 => format!("LIMIT({low}, {}, {high})", self.scalar_variable(&DINT)),
            2 => format!("ABS({} MOD {}) + {low}", self.scalar_variable(&DINT), high - low + 1),
            3 => format!("TO_INT({} AND {}) + {low}", self.scalar_variable(&ty), (high - low).min(127)),
            4 => self.dice.pick(&[low, high]).to_string(),
            _ => self.dice.between(low, high.min(low + 2)).to_string(),
        }
    }

    /// An index that moves with the counter, whose range is no longer than the bounds.
    fn follow(&mut self, counter: &Counter, (low, high): Bounds) -> String {
        let (name, (first, last)) = (&counter.name, counter.range);
        let (least, most) = (low - first, high - last);
        let offset = match self.dice.below(10) {
            _ if self.risks(FaultKind::IndexOutOfRange) => self.dice.pick(&[least - 1, most + 1, most + 2]),
            0 if first >= 0 && high >= 0 => return format!("{} - {name}", high + first),
            1 if first >= 0 && 2 * (last - first) <= high - low => {
                return offset_by(format!("2 * {name}"), low - 2 * first);
            }
            2..5 => self.dice.between(least, most),
            _ => self.dice.pick(&[0, 0, 0, 1, -1]).clamp(least, most),
        };
        if self.dice.percent(8) && counter.int != IntType::U64 {
            return format!("{name} + {}", self.opaque(IntType::I32, offset));
        }
        offset_by(name.clone(), offset)
    }

    /// A whole variable that may be written, so a place that needs no index.
    pub(super) fn scalar_variable(&mut self, ty: &Ty) -> String {
        let suits = |variable: &&Variable| variable.ty == *ty && variable.role != Role::ReadOnly;
        let own = self.dice.any(self.scope.variables.iter().filter(suits));
        let found = own.filter(|_| self.dice.percent(self.scope.locality.max(50)));
        let found = found.or_else(|| self.dice.any(self.globals.iter().filter(suits))).or(own);
        found.map(|variable| variable.name.clone()).unwrap_or_else(|| self.add_global(ty))
    }
}

fn offset_by(index: String, offset: i128) -> String {
    match offset {
        0 => index,
        1.. => format!("{index} + {offset}"),
        _ => format!("{index} - {}", -offset),
    }
}

fn reaches(ty: &Ty, wanted: Wanted, usage: Use) -> bool {
    match ty {
        _ if wanted(ty) => true,
        Ty::Array(element, _) | Ty::OpenArray(element) => reaches(element, wanted, usage),
        _ => fields(ty, usage).any(|field| reaches(&field.ty, wanted, usage)),
    }
}

/// Those that can be used in that way from outside.
fn fields(ty: &Ty, usage: Use) -> impl Iterator<Item = &Variable> {
    let all = if let Ty::Struct(unit) | Ty::Instance(unit) = ty { &unit.variables[..] } else { &[] };
    all.iter().filter(move |field| match field.role {
        Role::Plain | Role::Input => true,
        Role::Output => usage == Use::Read,
        _ => false,
    })
}
