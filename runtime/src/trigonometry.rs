//! Sine, cosine and arc tangent of an LREAL, within one unit in the last place.
//!
//! Motion control calls these many times a scan. The system's versions branch on the size of the argument, which the
//! processor mispredicts; these have one path. Only the sine and cosine of an unusual angle are left to the system.
//! The polynomials are Chebyshev fits in the square of the reduced argument.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4};

/// The top 33 bits of a quarter turn, whose small multiples are exact, and the rest.
const QUARTER_TURN: (f64, f64) = (1.5707963267341256, 6.077100506506192e-11);
/// Adding this rounds to a whole number, and leaves it in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// `(sin y - y) / y^3`, for `|y| <= pi / 4`.
const SINE: [f64; 7] = [
    -0.16666666666666666,
    0.008333333333333331,
    -0.00019841269841265017,
    2.755731921930192e-06,
    -2.5052106219521895e-08,
    1.6058529572267877e-10,
    -7.586576588171073e-13,
];
/// `(cos y - 1 + y^2 / 2) / y^4`, likewise.
const COSINE: [f64; 6] = [
    0.041666666666666664,
    -0.0013888888888887382,
    2.480158729874307e-05,
    -2.7557317260008837e-07,
    2.0876143827993133e-09,
    -1.1382456778061306e-11,
];
/// `(t - atan t) / t^3`, for `|t| <= 7 / 16`.
pub const ARC_TANGENT: [f64; 12] = [
    0.3333333333333333,
    -0.1999999999999941,
    0.14285714285566806,
    -0.11111111096645038,
    0.09090908355602592,
    -0.07692285554889286,
    0.06666241923359964,
    -0.05876946456755061,
    0.05216679739313656,
    -0.04492259293193656,
    0.033128134256069586,
    -0.014773184616983806,
];

/// Beyond this, the arc tangent rounds to a quarter turn.
pub const STEEPEST: f64 = 1e18;
/// From each of these arguments on, the next of `ANCHORS` is the nearest.
pub const ANCHOR_STARTS: [f64; 4] = [0.4375, 0.6875, 1.1875, 2.4375];
/// A direction `(x, y)`, and its angle as a sum of two.
pub const ANCHORS: [[f64; 4]; 5] = [
    [1.0, 0.0, 0.0, 0.0],
    [2.0, 1.0, 0.4636476090008061, 2.2698777452961687e-17],
    [1.0, 1.0, FRAC_PI_4, 3.061616997868383e-17],
    [1.0, 1.5, 0.982793723247329, 1.3903311031230998e-17],
    [0.0, 1.0, FRAC_PI_2, 6.123233995736766e-17],
];

/// Comes back in two registers.
#[repr(C)]
pub struct SinCos {
    pub sin: f64,
    pub cos: f64,
}

pub extern "C" fn sin_cos(x: f64) -> SinCos {
    let rounded = x * FRAC_2_PI + ROUNDER;
    let quarters = rounded - ROUNDER;
    let (rough, correction) = (x - quarters * QUARTER_TURN.0, quarters * QUARTER_TURN.1);
    let y = rough - correction;
    // Close to a multiple of a quarter turn, too few of the angle's bits are left.
    let ordinary = x.abs() < 1e5 && y.abs() > x.abs() * 1e-7;
    if !ordinary {
        return exactly(x);
    }
    let (tail, z) = ((rough - y) - correction, y * y);
    let half = 0.5 * z;
    let sin = y + (y * z * polynomial(SINE, z, Term::of) + (tail - tail * half));
    let near = 1.0 - half;
    let cos = near + (((1.0 - near) - half) + (z * z * polynomial(COSINE, z, Term::of) - y * tail));

    let (quadrant, sin, cos) = (rounded.to_bits(), sin.to_bits(), cos.to_bits());
    let swap = (sin ^ cos) & (quadrant & 1).wrapping_neg();
    let signed = |bits: u64, quadrant: u64| f64::from_bits(bits ^ swap ^ (quadrant >> 1) << 63);
    SinCos { sin: signed(sin, quadrant), cos: signed(cos, quadrant.wrapping_add(1)) }
}

#[cold]
fn exactly(x: f64) -> SinCos {
    SinCos { sin: x.sin(), cos: x.cos() }
}

/// Turns the point `(1, x)` back by the nearest anchor, and measures the small angle that is left.
pub fn atan(x: f64) -> f64 {
    let size = if x.abs() > STEEPEST { STEEPEST } else { x.abs() };
    let [run, rise, angle, rest] =
        ANCHORS[ANCHOR_STARTS.iter().map(|&start| usize::from(size >= start)).sum::<usize>()];
    let t = (run * size - rise) / (rise * size + run);
    let z = t * t;
    (angle - ((t * z * polynomial(ARC_TANGENT, z, Term::of) - rest) - t)).copysign(x)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Term {
    Sum,
    Product,
}

impl Term {
    fn of(self, a: &f64, b: &f64) -> f64 {
        if self == Self::Sum { a + b } else { a * b }
    }
}

/// Its terms are gathered in pairs, so that few operations wait for each other. The optimiser builds its vector code
/// with this too.
#[inline(always)]
pub fn polynomial<T: Clone, const N: usize>(mut terms: [T; N], z: T, mut form: impl FnMut(Term, &T, &T) -> T) -> T {
    let (mut gap, mut power) = (1, z.clone());
    while gap < N - 1 {
        for index in (1..N - gap).step_by(2 * gap) {
            let higher = form(Term::Product, &power, &terms[index + gap]);
            terms[index] = form(Term::Sum, &terms[index], &higher);
        }
        (gap, power) = (2 * gap, form(Term::Product, &power, &power));
    }
    let rest = form(Term::Product, &z, &terms[1]);
    form(Term::Sum, &terms[0], &rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn units_apart(a: f64, b: f64) -> u64 {
        if a.is_nan() && b.is_nan() { 0 } else { a.to_bits().abs_diff(b.to_bits()) }
    }

    #[test]
    fn results_are_within_one_unit_of_the_systems() {
        let sweep = (1..400_000).map(|step| f64::from(step) * 0.000_031_7);
        let growing = (-3000..3000).map(|step| 1.02f64.powi(step));
        let near_axes = (0..2000).flat_map(|turn| [0.0, 1e-9, 1e-6, 1e-3].map(|off| f64::from(turn) * FRAC_PI_2 + off));
        let special = [0.0, f64::MIN_POSITIVE, 5e-324, 1e300, f64::INFINITY, f64::NAN];
        for x in sweep.chain(growing).chain(near_axes).chain(special).chain(ANCHOR_STARTS).flat_map(|x| [x, -x]) {
            let SinCos { sin, cos } = sin_cos(x);
            assert!(units_apart(sin, x.sin()) <= 1, "sin({x:e}) = {sin:e}");
            assert!(units_apart(cos, x.cos()) <= 1, "cos({x:e}) = {cos:e}");
            assert!(units_apart(atan(x), x.atan()) <= 1, "atan({x:e}) = {:e}", atan(x));
        }
    }
}
