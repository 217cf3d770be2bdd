//! The generator's own view of types, variables and units, and how each is spelled.

use std::fmt;
use std::rc::Rc;

use plcjit_runtime::scalar::IntType::{self, I8, I16, I32, I64, U8, U16, U32, U64};

pub const INT_TYPES: [IntType; 8] = [I8, I16, I32, I64, U8, U16, U32, U64];
pub const INT: Ty = Ty::Int(I16);
pub const DINT: Ty = Ty::Int(I32);

/// The first and last of some integers.
pub type Bounds = (i128, i128);

#[derive(Clone, PartialEq)]
pub enum Ty {
    Bool,
    Int(IntType),
    Bits(IntType),
    Real,
    Lreal,
    Time,
    TimeOfDay,
    DateAndTime,
    /// The program's one enumeration, `Mode`.
    Enum,
    Subrange(IntType, Bounds),
    String {
        wide: bool,
        capacity: usize,
    },
    Array(Rc<Ty>, Vec<Bounds>),
    OpenArray(Rc<Ty>),
    Struct(Rc<Unit>),
    Instance(Rc<Unit>),
}

/// What others see of a function, block or structure.
#[derive(PartialEq)]
pub struct Unit {
    pub name: String,
    pub result: Option<Ty>,
    pub variables: Vec<Variable>,
    /// About how many statements a call runs.
    pub cost: usize,
}

#[derive(Clone, PartialEq)]
pub struct Variable {
    pub name: String,
    pub ty: Ty,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Input,
    Output,
    InOut,
    Plain,
    Temp,
    /// Only the code that declared it may write it.
    ReadOnly,
}

impl Ty {
    pub fn array(element: &Ty, bounds: &[Bounds]) -> Self {
        Self::Array(Rc::new(element.clone()), bounds.to_vec())
    }

    pub fn integer(&self) -> Option<IntType> {
        match self {
            Self::Int(int) | Self::Bits(int) => Some(*int),
            _ => None,
        }
    }

    pub fn is_real(&self) -> bool {
        matches!(self, Self::Real | Self::Lreal)
    }

    pub fn is_number(&self) -> bool {
        self.is_real() || self.integer().is_some()
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::Array(..) | Self::Struct(_))
    }

    /// Whether a value of this type can stand where `wanted` is read.
    pub fn serves_as(&self, wanted: &Ty) -> bool {
        match (self, wanted) {
            (Self::Subrange(base, _), Self::Int(int)) => base == int,
            (Self::String { wide, .. }, Self::String { wide: wanted, .. }) => wide == wanted,
            _ => self == wanted,
        }
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let by_width = |int: &IntType, names: [&'static str; 4]| names[int.bytes().ilog2() as usize];
        match self {
            Self::Bool => out.write_str("BOOL"),
            Self::Int(int) if int.is_signed() => out.write_str(by_width(int, ["SINT", "INT", "DINT", "LINT"])),
            Self::Int(int) => out.write_str(by_width(int, ["USINT", "UINT", "UDINT", "ULINT"])),
            Self::Bits(int) => out.write_str(by_width(int, ["BYTE", "WORD", "DWORD", "LWORD"])),
            Self::Real => out.write_str("REAL"),
            Self::Lreal => out.write_str("LREAL"),
            Self::Time => out.write_str("TIME"),
            Self::TimeOfDay => out.write_str("TOD"),
            Self::DateAndTime => out.write_str("DT"),
            Self::Enum => out.write_str("Mode"),
            Self::Subrange(base, (low, high)) => write!(out, "{}({low}..{high})", Self::Int(*base)),
            Self::String { wide, capacity } => write!(out, "{}STRING[{capacity}]", if *wide { "W" } else { "" }),
            Self::Array(element, bounds) => {
                let bounds: Vec<_> = bounds.iter().map(|(low, high)| format!("{low}..{high}")).collect();
                write!(out, "ARRAY[{}] OF {element}", bounds.join(", "))
            }
            Self::OpenArray(element) => write!(out, "ARRAY[*] OF {element}"),
            Self::Struct(unit) | Self::Instance(unit) => out.write_str(&unit.name),
        }
    }
}

pub fn standard_blocks() -> Vec<Rc<Unit>> {
    // Each name ends with a mark for its type, unless it is a BOOL.
    let variable = |text: &str, role| {
        let (name, ty) = match text.split_once(':') {
            Some((name, "t")) => (name, Ty::Time),
            Some((name, _)) => (name, INT),
            None => (text, Ty::Bool),
        };
        Variable { name: name.into(), ty, role }
    };
    let block = |(name, inputs, outputs): (&str, &str, &str)| {
        let inputs = inputs.split(' ').map(|text| variable(text, Role::Input));
        let outputs = outputs.split(' ').map(|text| variable(text, Role::Output));
        Rc::new(Unit { name: name.into(), result: None, variables: inputs.chain(outputs).collect(), cost: 4 })
    };
    let blocks = [
        ("TON", "IN PT:t", "Q ET:t"),
        ("TOF", "IN PT:t", "Q ET:t"),
        ("TP", "IN PT:t", "Q ET:t"),
        ("R_TRIG", "CLK", "Q"),
        ("F_TRIG", "CLK", "Q"),
        ("SR", "S1 R", "Q1"),
        ("RS", "S R1", "Q1"),
        ("CTU", "CU R PV:i", "Q CV:i"),
        ("CTD", "CD LD PV:i", "Q CV:i"),
        ("CTUD", "CU CD R LD PV:i", "QU QD CV:i"),
    ];
    blocks.map(block).into()
}
