//! What each operation computes. The interpreter and constant folding both ask here.

use plcjit_runtime::trigonometry::sin_cos;

use crate::ssa::{Binary, Lane, Ty, Unary, Value, Vector};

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

/// A vector operation, given the bits of its operands.
pub fn vector(op: &Vector, bits: impl Fn(Value) -> u128) -> u128 {
    let get = |lane: Lane, signed: bool, vector: Value, index: usize| {
        let int = if signed && lane.ty() == Ty::Int { lane.storage() } else { lane.storage().unsigned() };
        int.wrap((bits(vector) >> (index as u32 * int.bits())) as i128) as u64
    };
    let build = |lane: Lane, each: &dyn Fn(usize) -> u64| {
        let int = lane.storage().unsigned();
        (0..lane.count())
            .fold(0, |all, index| all | (int.wrap(each(index).into()) as u128) << (index as u32 * int.bits()))
    };
    match *op {
        Vector::Bytes(bytes) => u128::from_le_bytes(bytes),
        Vector::Splat(lane, a) => build(lane, &|_| bits(a) as u64),
        Vector::Insert(lane, a, at, b) => {
            build(lane, &|index| if index == at.into() { bits(b) as u64 } else { get(lane, true, a, index) })
        }
        Vector::Extract(lane, a, at) => get(lane, true, a, at.into()).into(),
        Vector::Unary(lane, op, a) => {
            let to = match op {
                Unary::SignedToReal => Ty::F32,
                Unary::RealToInt(_) => Ty::Int,
                _ => lane.ty(),
            };
            build(lane, &|index| unary(op, lane.ty(), to, get(lane, true, a, index)))
        }
        Vector::Binary(lane, op, a, b) => build(lane, &|index| {
            let shifts = matches!(op, Binary::Shl | Binary::Shr | Binary::Sar);
            let right = if shifts { bits(b) as u64 } else { get(lane, true, b, index) };
            let result = binary(op, lane.ty(), get(lane, op != Binary::Shr, a, index), right).expect("no lane divides");
            if op.is_test() { result.wrapping_neg() } else { result }
        }),
        Vector::Blend(mask, a, b) => bits(mask) & bits(a) | !bits(mask) & bits(b),
        Vector::Shuffle(a, b, pattern) => build(Lane::I8, &|index| {
            get(Lane::I8, false, if pattern[index] < 16 { a } else { b }, usize::from(pattern[index] % 16))
        }),
        Vector::Convert { from, to, signed, operand } => build(to, &|index| match (from.ty(), to.ty()) {
            _ if index >= from.count() => 0,
            (Ty::Int, Ty::Int) => get(from, signed, operand, index),
            (Ty::Int, ty) => unary(Unary::SignedToReal, Ty::Int, ty, get(from, true, operand, index)),
            (real, ty) => unary(Unary::Resize, real, ty, get(from, true, operand, index)),
        }),
        Vector::SinCos(a) => {
            let both = sin_cos(f64::from_bits(bits(a) as u64));
            build(Lane::F64, &|index| [both.sin, both.cos][index].to_bits())
        }
        Vector::TopBits(a) => (0..16).map(|index| u128::from(get(Lane::I8, false, a, index) >> 7) << index).sum(),
    }
}
