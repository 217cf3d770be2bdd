//! Values, and the operations that define them.
//!
//! There is one integer type, of 64 bits. A narrower integer is held extended, and wraps only where a
//! [`Unary::Wrap`] says so. Indexes then need no conversion, an overflow check is a range check, and a wrap that
//! cannot matter can be removed.

use std::num::NonZeroU32;

use plcjit_runtime::maths::{IntFunction, RealFunction, RealFunction2};
use plcjit_runtime::scalar::IntType;
use rustc_hash::FxHashMap;

use super::{Address, Cell, Vector};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(NonZeroU32);

impl Value {
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ty {
    Bool,
    Int,
    F32,
    F64,
    /// 128 bits, whose lanes each operation names.
    Vector,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Def {
    /// These bits. A constant needs no `Let`, and is visible everywhere.
    Const(u64),
    /// The result of a nest or helper, or a loop's parameter.
    Given,
    /// A loop's parameter that is an integer, and always between the two.
    Bounded(i64, i64),
    Load(Cell, Address),
    Unary(Unary, Value),
    Binary(Binary, Value, Value),
    /// The second value if the first holds, else the third.
    Select(Value, Value, Value),
    /// Whether the integer lies between the two, inclusive.
    Within(Value, i64, i64),
    Vector(Vector),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// The operand itself, which lets a pass replace a value without finding its uses.
    Copy,
    /// To the value of that type with the same low bits.
    Wrap(IntType),
    Abs,
    FromBool,
    Apply(IntFunction),
    SignedToReal,
    UnsignedToReal,
    /// Toward zero, saturating, with NaN as 0.
    RealToInt(IntType),
    /// Between the two real types.
    Resize,
    ToBits,
    FromBits,
    FNeg,
    FAbs,
    Sqrt,
    Nearest,
    Trunc,
    FApply(RealFunction),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    /// The high 64 bits of the 128-bit product.
    MulHigh,
    UMulHigh,
    /// The four divisions must not run with a divisor of 0, nor the signed ones with the lowest value and -1.
    Div,
    Rem,
    UDiv,
    URem,
    Min,
    Max,
    /// Of two integers or two BOOLs, like `Or` and `Xor`.
    And,
    Or,
    Xor,
    /// Shifts take their count modulo 64.
    Shl,
    Shr,
    Sar,
    /// Rotates that unsigned type's bits, by the count modulo their number.
    RotateLeft(IntType),
    Eq,
    Ne,
    Lt,
    Le,
    ULt,
    ULe,
    /// Whether the exact result would not fit 64 bits.
    AddOverflows {
        signed: bool,
    },
    SubOverflows {
        signed: bool,
    },
    MulOverflows {
        signed: bool,
    },
    FAdd,
    FSub,
    FMul,
    FDiv,
    /// The first operand, unless the second is less.
    FMin,
    /// The first operand, unless the second is greater.
    FMax,
    FApply(RealFunction2),
    FEq,
    FNe,
    FLt,
    FLe,
}

impl Binary {
    /// Whether it gives a BOOL whatever its operands are.
    pub fn is_test(self) -> bool {
        use Binary::*;
        matches!(self, Eq | Ne | Lt | Le | ULt | ULe | FEq | FNe | FLt | FLe)
            || matches!(self, AddOverflows { .. } | SubOverflows { .. } | MulOverflows { .. })
    }

    pub fn is_division(self) -> bool {
        matches!(self, Self::Div | Self::Rem | Self::UDiv | Self::URem)
    }

    pub fn takes_reals(self) -> bool {
        use Binary::*;
        matches!(self, FAdd | FSub | FMul | FDiv | FMin | FMax | FApply(_) | FEq | FNe | FLt | FLe)
    }
}

impl Def {
    /// Whether it is computed by a call of the runtime.
    pub fn is_call(&self) -> bool {
        matches!(
            self,
            Def::Unary(Unary::Apply(_) | Unary::FApply(_), _)
                | Def::Binary(Binary::FApply(_), ..)
                | Def::Vector(Vector::SinCos(_))
        )
    }
}

/// All the values of a function.
#[derive(Clone, Debug, Default)]
pub struct Values {
    defs: Vec<Def>,
    types: Vec<Ty>,
    constants: FxHashMap<(Ty, u64), Value>,
}

impl Values {
    pub fn count(&self) -> usize {
        self.defs.len()
    }

    /// A new value, unless it is a constant that already has one.
    pub fn add(&mut self, ty: Ty, def: Def) -> Value {
        let fresh = Value(NonZeroU32::MIN.saturating_add(self.defs.len() as u32));
        let value = if let Def::Const(bits) = def { *self.constants.entry((ty, bits)).or_insert(fresh) } else { fresh };
        if value == fresh {
            self.defs.push(def);
            self.types.push(ty);
        }
        value
    }

    pub fn int(&mut self, value: i64) -> Value {
        self.add(Ty::Int, Def::Const(value as u64))
    }

    pub fn bool(&mut self, value: bool) -> Value {
        self.add(Ty::Bool, Def::Const(value.into()))
    }

    /// The type of `left op right`.
    pub fn result_ty(&self, op: Binary, left: Value) -> Ty {
        if op.is_test() { Ty::Bool } else { self.ty(left) }
    }

    pub fn ty(&self, value: Value) -> Ty {
        self.types[value.index()]
    }

    pub fn def(&self, value: Value) -> &Def {
        &self.defs[value.index()]
    }

    pub fn redefine(&mut self, value: Value, def: Def) {
        self.defs[value.index()] = def;
    }

    /// The bits of a constant.
    pub fn constant(&self, value: Value) -> Option<i64> {
        if let Def::Const(bits) = *self.def(value) { Some(bits as i64) } else { None }
    }
}
