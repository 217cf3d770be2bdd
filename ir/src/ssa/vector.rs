//! Operations on 128-bit vectors. Each lane gets exactly what the scalar operation would give it.

use plcjit_runtime::scalar::IntType;

use super::{Binary, Ty, Unary, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lane {
    I8,
    I16,
    I32,
    I64,
    F32,
    F64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Vector {
    Bytes([u8; 16]),
    /// The scalar in every lane.
    Splat(Lane, Value),
    /// The vector, with the scalar in that lane.
    Insert(Lane, Value, u8, Value),
    /// That lane as a scalar. An integer is extended by its sign.
    Extract(Lane, Value, u8),
    /// `SignedToReal` and `RealToInt` go between `I32` and `F32`.
    Unary(Lane, Unary, Value),
    /// A test gives a mask, whose lanes are all ones or all zeros. A shift's count is a scalar constant.
    Binary(Lane, Binary, Value, Value),
    /// The second vector where the mask is set, and the third elsewhere.
    Blend(Value, Value, Value),
    /// Those bytes of the two vectors, which are numbered from 0 to 31.
    Shuffle(Value, Value, [u8; 16]),
    /// As many of the low lanes as fit, in the other type; and zeros if there is room left.
    /// Integers double in width, `I32` and `F32` become `F64`, and `F64` becomes `F32`.
    Convert {
        from: Lane,
        to: Lane,
        signed: bool,
        operand: Value,
    },
    /// The sine and the cosine of a scalar, as two lanes of `F64`.
    SinCos(Value),
    /// The top bit of each byte, as an integer.
    TopBits(Value),
}

impl Lane {
    pub fn int(bytes: u32) -> Self {
        match bytes {
            1 => Self::I8,
            2 => Self::I16,
            4 => Self::I32,
            _ => Self::I64,
        }
    }

    /// The signed integer of its size.
    pub fn storage(self) -> IntType {
        match self {
            Self::I8 => IntType::I8,
            Self::I16 => IntType::I16,
            Self::I32 | Self::F32 => IntType::I32,
            Self::I64 | Self::F64 => IntType::I64,
        }
    }

    pub fn bytes(self) -> u32 {
        self.storage().bytes()
    }

    /// How many a vector holds.
    pub fn count(self) -> usize {
        16 / self.bytes() as usize
    }

    pub fn ty(self) -> Ty {
        match self {
            Self::F32 => Ty::F32,
            Self::F64 => Ty::F64,
            _ => Ty::Int,
        }
    }

    /// The pattern of a shuffle whose lane `n` is lane `source(n)` of the two vectors.
    pub fn pattern(self, source: impl Fn(usize) -> usize) -> [u8; 16] {
        let bytes = self.bytes() as usize;
        std::array::from_fn(|byte| (source(byte / bytes) * bytes + byte % bytes) as u8)
    }
}

impl Vector {
    pub fn ty(&self) -> Ty {
        match self {
            Self::Extract(lane, ..) => lane.ty(),
            Self::TopBits(_) => Ty::Int,
            _ => Ty::Vector,
        }
    }

    /// Visits each operand, with the type that it must have.
    pub fn operands_mut(&mut self, mut visit: impl FnMut(&mut Value, Ty)) {
        match self {
            Self::Bytes(_) => {}
            Self::Splat(lane, a) => visit(a, lane.ty()),
            Self::SinCos(a) => visit(a, Ty::F64),
            Self::Insert(lane, a, _, b) => {
                visit(a, Ty::Vector);
                visit(b, lane.ty());
            }
            Self::Binary(_, Binary::Shl | Binary::Shr | Binary::Sar, a, b) => {
                visit(a, Ty::Vector);
                visit(b, Ty::Int);
            }
            Self::Extract(_, a, _) | Self::Unary(_, _, a) | Self::Convert { operand: a, .. } | Self::TopBits(a) => {
                visit(a, Ty::Vector);
            }
            Self::Binary(_, _, a, b) | Self::Shuffle(a, b, _) => {
                [a, b].into_iter().for_each(|it| visit(it, Ty::Vector))
            }
            Self::Blend(a, b, c) => [a, b, c].into_iter().for_each(|it| visit(it, Ty::Vector)),
        }
    }
}
