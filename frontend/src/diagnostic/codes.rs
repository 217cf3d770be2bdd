//! The one table of problem codes.
//!
//! Scripts rely on a code's meaning, so a number is never changed or reused. `E` is an error and `W` a warning.

macro_rules! codes {
    ($($name:ident = $id:literal,)*) => {
        /// A kind of problem.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code {
            $($name,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$name,)*];

            /// Such as `E0201`.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Code::$name => $id,)*
                }
            }
        }
    };
}

codes! {
    // Files, limits and tokens.
    EmptyFile = "E0001",
    NotText = "E0002",
    BadEncoding = "E0003",
    SourceLimit = "E0004",
    NestingLimit = "E0005",
    MemoryLimit = "E0006",
    TooManyErrors = "E0007",
    StrayCharacter = "E0010",
    TypographicQuote = "E0011",
    UnclosedComment = "E0012",
    UnclosedString = "E0013",
    BadEscape = "E0014",
    BadNumber = "E0015",
    BadTimeLiteral = "E0016",
    BadAddress = "E0017",
    OnlyComments = "W0001",

    // Syntax.
    UnexpectedToken = "E0100",
    MissingToken = "E0101",
    UnclosedBlock = "E0102",
    UnmatchedCloser = "E0103",
    MisspeltKeyword = "E0104",
    ReservedWord = "E0105",
    WrongOperator = "E0106",
    Misplaced = "E0107",
    Repeated = "E0108",
    Unsupported = "E0109",

    // Names, types and meaning.
}

impl std::fmt::Display for Code {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::Code;

    #[test]
    fn no_number_is_used_twice() {
        let numbers: std::collections::HashSet<_> = Code::ALL.iter().map(|code| code.as_str()).collect();
        assert_eq!(numbers.len(), Code::ALL.len());
    }
}
