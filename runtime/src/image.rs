//! Places in the process image.

/// `%I`, `%Q` or `%M`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Area {
    Inputs,
    Outputs,
    Markers,
}

/// A direct address, with the dialect's way of counting already applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub area: Area,
    pub byte: u32,
    /// Set for a BOOL that is one bit of that byte.
    pub bit: Option<u8>,
}
