//! What a vendor forbids although the standard allows it, and the words for each such limit.
//!
//! A limit never changes what an accepted program means. So breaking one is reported, and checking goes on as usual.

use std::fmt;

use crate::{Code, Diagnostic, Dialect, Span};

/// The [`Display`](fmt::Display) form of each says what it demands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    PointBeforeExponent,
    UnsignedBasedNumbers,
    TextLength {
        in_code: usize,
        initial: usize,
    },
    PlainDurations,
    WholeMilliseconds,
    WholeNanoseconds,
    SecondDecimals(usize),

    NameLength(usize),
    DeviceNameLength(usize),
    /// In capitals, with blanks between them.
    ReservedWords(&'static str),
    ReservedBlockNames,
    SingleUnderscores,
    SingleUnderscoresInVariables,
    /// The name of one of the user's own programs or blocks is only a warning.
    NoUnitNamesForVariables,

    NoStringArrays,
    ArraysFromZero,
    ArrayDimensions(usize),
    ArrayItems(u64),
    StatedCapacity(u32),

    ReadOnlyInputs,
    VolatileInputsAndOutputs,
    GlobalsThroughExternals,
    GlobalsStayInResource,
    OneFunctionOutput,
    NoFunctionInitials,
    NoFunctionExternals,
    NoFunctionInstances,
    AddressesInProgramsOnly,
    NoProgramParameters,
    NoProgramCalls,
}

impl Dialect {
    pub(crate) fn has(&self, limit: Limit) -> bool {
        self.limits.contains(&limit)
    }

    /// The error for `written`, which breaks `limit`.
    pub(crate) fn refusal(&self, limit: impl fmt::Display, written: &str, span: Span) -> Diagnostic {
        let message = format!("`{written}` breaks a limit of the dialect `{}`: {limit}", self.name);
        Diagnostic::new(Code::VendorLimit, span, message)
            .note(format!("the dialect `{}` has no such limit", Self::IEC.name))
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PointBeforeExponent => "a number with an exponent needs a decimal point, as in `12.0E-5`",
            Self::UnsignedBasedNumbers => "a number with a base takes no sign",
            Self::TextLength { in_code, initial } => {
                return write!(f, "a string has at most {in_code} characters, or {initial} as an initial value");
            }
            Self::PlainDurations => "a duration has no sign, no underscore and no gap in its units, as in `T#1h0m30s`",
            Self::WholeMilliseconds => "a TIME cannot hold a fraction of a ms",
            Self::WholeNanoseconds => "a time cannot hold a fraction of a ns",
            Self::SecondDecimals(most) => return write!(f, "seconds have at most {most} decimals"),
            Self::NameLength(most) => return write!(f, "a name has at most {most} characters"),
            Self::DeviceNameLength(most) => {
                return write!(f, "the name of an I/O variable or an instance has at most {most} characters");
            }
            Self::ReservedWords(_) => "this word is reserved, and cannot be a name",
            Self::ReservedBlockNames => "the names of the standard blocks are reserved",
            Self::SingleUnderscores => "a name cannot end in an underscore, or hold two in a row",
            Self::SingleUnderscoresInVariables => "a variable's name cannot hold two underscores in a row",
            Self::NoUnitNamesForVariables => "a variable cannot take the name of a standard function or block",
            Self::NoStringArrays => "an array cannot hold strings",
            Self::ArraysFromZero => "an array starts at index 0",
            Self::ArrayDimensions(most) => return write!(f, "an array has at most {most} dimensions"),
            Self::ArrayItems(most) => return write!(f, "an array has at most {most} items"),
            Self::StatedCapacity(most) => {
                return write!(f, "a string states its capacity, which is at most {most}, as in `STRING(80)`");
            }
            Self::ReadOnlyInputs => "an input of the process image cannot be written",
            Self::VolatileInputsAndOutputs => "a variable in `%I` or `%Q` has no initial value, and is not retained",
            Self::GlobalsThroughExternals => "a unit must name each global that it uses in a `VAR_EXTERNAL`",
            Self::GlobalsStayInResource => "a resource's globals are visible only to the programs that it runs",
            Self::OneFunctionOutput => "a function has one output",
            Self::NoFunctionInitials => "a function's local variables have no initial values",
            Self::NoFunctionExternals => "a function has no `VAR_EXTERNAL`, so pass the value as an input",
            Self::NoFunctionInstances => "a function holds no function block",
            Self::AddressesInProgramsOnly => "a function or function block has no direct address",
            Self::NoProgramParameters => "a program has no inputs or outputs, so share a global instead",
            Self::NoProgramCalls => "only a task can call a program",
        })
    }
}
