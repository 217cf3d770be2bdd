//! Pure functions that compiled code calls. The interpreter and constant folding call the very same code, so all
//! three agree to the bit.

use crate::calendar::civil_from_days;
use crate::trigonometry::{atan, sin_cos};

/// Names a set of functions that exist for both real types.
macro_rules! real_functions {
    ($name:ident $args:tt { $($variant:ident => $body:expr),* $(,)? }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name { $($variant),* }

        impl $name {
            real_functions!(@code code32 f32 $args $($variant => $body),*);
            real_functions!(@code code64 f64 $args $($variant => $body),*);
        }
    };
    (@code $code:ident $ty:ident $args:tt $($variant:ident => $body:expr),*) => {
        pub fn $code(self) -> real_functions!(@type $ty $args) {
            match self { $(Self::$variant => real_functions!(@function $ty $args $body)),* }
        }
    };
    (@type $ty:ident ($($arg:ident),*)) => { extern "C" fn($($arg: $ty),*) -> $ty };
    (@function $ty:ident ($($arg:ident),*) $body:expr) => {{
        extern "C" fn function($($arg: $ty),*) -> $ty { $body }
        function
    }};
}

real_functions!(RealFunction(x) {
    Ln => x.ln(),
    Log => x.log10(),
    Exp => x.exp(),
    Sin => x.sine(),
    Cos => x.cosine(),
    Tan => x.tan(),
    Asin => x.asin(),
    Acos => x.acos(),
    Atan => x.arc_tangent(),
});

/// The system's functions are quick for REAL, and not for LREAL.
trait Angles {
    fn sine(self) -> Self;
    fn cosine(self) -> Self;
    fn arc_tangent(self) -> Self;
}

impl Angles for f32 {
    fn sine(self) -> f32 {
        self.sin()
    }

    fn cosine(self) -> f32 {
        self.cos()
    }

    fn arc_tangent(self) -> f32 {
        self.atan()
    }
}

impl Angles for f64 {
    fn sine(self) -> f64 {
        sin_cos(self).sin
    }

    fn cosine(self) -> f64 {
        sin_cos(self).cos
    }

    fn arc_tangent(self) -> f64 {
        atan(self)
    }
}

real_functions!(RealFunction2(x, y) {
    Power => x.powf(y),
    Atan2 => x.atan2(y),
    Remainder => if y == 0.0 { 0.0 } else { x % y },
});

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntFunction {
    FromBcd,
    ToBcd,
    /// Of days since 1970, like `Month` and `Day`.
    Year,
    Month,
    Day,
}

impl IntFunction {
    pub fn code(self) -> extern "C" fn(i64) -> i64 {
        match self {
            Self::FromBcd => from_bcd,
            Self::ToBcd => to_bcd,
            Self::Year => year,
            Self::Month => month,
            Self::Day => day,
        }
    }
}

extern "C" fn from_bcd(bcd: i64) -> i64 {
    let mut digits = (0..16).rev().map(|place| bcd >> (4 * place) & 0xF);
    digits.try_fold(0, |value, digit| (digit <= 9).then_some(value * 10 + digit)).unwrap_or(0)
}

extern "C" fn to_bcd(value: i64) -> i64 {
    (0..16).fold(0, |bcd, place| bcd | (value as u64 / 10u64.pow(place) % 10) << (4 * place)) as i64
}

extern "C" fn year(days: i64) -> i64 {
    civil_from_days(days).0
}

extern "C" fn month(days: i64) -> i64 {
    civil_from_days(days).1.into()
}

extern "C" fn day(days: i64) -> i64 {
    civil_from_days(days).2.into()
}
