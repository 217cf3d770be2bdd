//! Operations on runs of bytes, which native code mostly leaves to the runtime.

use plcjit_runtime::scalar::{CharWidth, Scalar};

/// Each comment gives the addresses, then the integers. Lengths count a string's units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Helper {
    /// `(to, from; bytes)`. The two may overlap.
    Move,
    /// `(to, from; bytes, room)` is a move that may also spoil the rest of the `room` bytes at `to`. That lets it copy
    /// a short string in one step, of `step` bytes.
    Put { step: u8 },
    /// `(to; bytes)`
    Zero,
    /// `(a, b; a's length, b's length)` gives -1, 0 or 1.
    Compare(CharWidth),
    /// `(text, sought; their lengths)` gives the position from 1, or 0.
    Find(CharWidth),
    /// `(to; bits)` writes narrow text and gives its length. There must be room for the longest.
    Format(Scalar),
    /// `(text; length)` gives the bits, or 0.
    Parse(Scalar),
    /// `(text; length)` gives 1 if that text is a value, else 0.
    Parses(Scalar),
    /// `(to, from; length)` gives the wide length, which is no greater.
    Widen,
    /// `(to, from; length)` gives the narrow length, which is at most three times as great.
    Narrow,
    /// `(; year, month, day)` gives days since 1970, or the lowest integer for a day that does not exist.
    DaysFromCivil,
}

impl Helper {
    /// Whether it writes at its first address. It only reads the others.
    pub fn writes(self) -> bool {
        matches!(self, Self::Move | Self::Put { .. } | Self::Zero | Self::Format(_) | Self::Widen | Self::Narrow)
    }

    /// How many addresses and integers it takes, and whether it gives an integer.
    pub fn signature(self) -> (usize, usize, bool) {
        match self {
            Self::Move => (2, 1, false),
            Self::Put { .. } => (2, 2, false),
            Self::Zero => (1, 1, false),
            Self::Compare(_) | Self::Find(_) => (2, 2, true),
            Self::Format(_) | Self::Parse(_) | Self::Parses(_) => (1, 1, true),
            Self::Widen | Self::Narrow => (2, 1, true),
            Self::DaysFromCivil => (0, 3, true),
        }
    }
}
