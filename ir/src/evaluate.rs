//! What each scalar operation computes. The interpreter and constant folding both ask here.

use crate::ssa::{Binary, Ty, Unary};

/// `op` of `bits`, which have the type `from`, as bits of the type `to`.
pub fn unary(op: Unary, from: Ty, to: Ty, bits: u64) -> u64 {
    let sign = if from == Ty::F32 { 1 << 31 } else { 1 << 63 };
    let x = real(from, bits);
    match op {
        Unary::Wrap(int) => int.wrap(bits.into()) as u64,
        Unary::Abs => (bits as i64).wrapping_abs() as u64,
        Unary::Copy | Unary::FromBool | Unary::ToBits => bits,
        Unary::FromBits if to == Ty::F32 => bits & u64::from(u32::MAX),
        Unary::FromBits => bits,
        Unary::Apply(function) => function.code()(bits as i64) as u64,
        Unary::SignedToReal if to == Ty::F32 => (bits as i64 as f32).to_bits().into(),
        Unary::SignedToReal => (bits as i64 as f64).to_bits(),
        Unary::UnsignedToReal if to == Ty::F32 => (bits as f32).to_bits().into(),
        Unary::UnsignedToReal => (bits as f64).to_bits(),
        Unary::RealToInt(int) => (x as i128).clamp(int.lowest(), int.highest()) as u64,
        Unary::Resize => real_bits(to, x),
        Unary::FNeg => bits ^ sign,
        Unary::FAbs => bits & !sign,
        Unary::Sqrt => real_bits(to, x.sqrt()),
        Unary::Nearest => real_bits(to, x.round_ties_even()),
        Unary::Trunc => real_bits(to, x.trunc()),
        Unary::FApply(function) if to == Ty::F32 => function.code32()(x as f32).to_bits().into(),
        Unary::FApply(function) => function.code64()(x).to_bits(),
    }
}

/// `op` of two values of the type `ty`. None for a division that must not run.
pub fn binary(op: Binary, ty: Ty, left: u64, right: u64) -> Option<u64> {
    if op.takes_reals() {
        return Some(real_binary(op, ty, left, right));
    }
    let (a, b) = (left as i64, right as i64);
    Some(match op {
        Binary::Add => left.wrapping_add(right),
        Binary::Sub => left.wrapping_sub(right),
        Binary::Mul => left.wrapping_mul(right),
        Binary::MulHigh => ((i128::from(a) * i128::from(b)) >> 64) as u64,
        Binary::UMulHigh => ((u128::from(left) * u128::from(right)) >> 64) as u64,
        Binary::Div => a.checked_div(b)? as u64,
        Binary::Rem => a.checked_rem(b)? as u64,
        Binary::UDiv => left.checked_div(right)?,
        Binary::URem => left.checked_rem(right)?,
        Binary::Min => a.min(b) as u64,
        Binary::Max => a.max(b) as u64,
        Binary::And => left & right,
        Binary::Or => left | right,
        Binary::Xor => left ^ right,
        Binary::Shl => left.wrapping_shl(right as u32),
        Binary::Shr => left.wrapping_shr(right as u32),
        Binary::Sar => a.wrapping_shr(right as u32) as u64,
        Binary::RotateLeft(int) => {
            let shifted = (int.wrap(left.into()) as u128) << (right % u64::from(int.bits()));
            int.wrap((shifted | shifted >> int.bits()) as i128) as u64
        }
        Binary::Eq => (a == b).into(),
        Binary::Ne => (a != b).into(),
        Binary::Lt => (a < b).into(),
        Binary::Le => (a <= b).into(),
        Binary::ULt => (left < right).into(),
        Binary::ULe => (left <= right).into(),
        Binary::AddOverflows { signed: true } => a.overflowing_add(b).1.into(),
        Binary::AddOverflows { signed: false } => left.overflowing_add(right).1.into(),
        Binary::SubOverflows { signed: true } => a.overflowing_sub(b).1.into(),
        Binary::SubOverflows { signed: false } => left.overflowing_sub(right).1.into(),
        Binary::MulOverflows { signed: true } => a.overflowing_mul(b).1.into(),
        Binary::MulOverflows { signed: false } => left.overflowing_mul(right).1.into(),
        _ => unreachable!("{op:?} takes reals"),
    })
}

// A 64-bit result rounded to 32 bits is the 32-bit result, for + - * / and the square root.
fn real_binary(op: Binary, ty: Ty, left: u64, right: u64) -> u64 {
    let (x, y) = (real(ty, left), real(ty, right));
    match op {
        Binary::FAdd => real_bits(ty, x + y),
        Binary::FSub => real_bits(ty, x - y),
        Binary::FMul => real_bits(ty, x * y),
        Binary::FDiv => real_bits(ty, x / y),
        Binary::FMin if y < x => right,
        Binary::FMax if y > x => right,
        Binary::FMin | Binary::FMax => left,
        Binary::FApply(function) if ty == Ty::F32 => function.code32()(x as f32, y as f32).to_bits().into(),
        Binary::FApply(function) => function.code64()(x, y).to_bits(),
        Binary::FEq => (x == y).into(),
        Binary::FNe => (x != y).into(),
        Binary::FLt => (x < y).into(),
        Binary::FLe => (x <= y).into(),
        _ => unreachable!("{op:?} takes integers"),
    }
}

pub fn real(ty: Ty, bits: u64) -> f64 {
    if ty == Ty::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}

pub fn real_bits(ty: Ty, value: f64) -> u64 {
    if ty == Ty::F32 { (value as f32).to_bits().into() } else { value.to_bits() }
}
