//! Errors and warnings about sources, as hosts see them.
//!
//! Each shares the sources that it speaks of, so that it can be drawn long after compiling, and only if it is wanted.

use std::fmt;
use std::sync::Arc;

use plcjit_frontend::{self as frontend, Sources, Span};

/// An error or warning about a source. Its `Display` form is one line.
#[derive(Clone)]
pub struct Diagnostic {
    inner: frontend::Diagnostic,
    position: Position,
    sources: Arc<Sources>,
}

/// How much a [`Diagnostic`] matters. Its `Display` form is `error` or `warning`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The program cannot run.
    Error,
    /// The program runs, but may not do what was meant.
    Warning,
}

/// A place in a source. Its `Display` form is `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    file: String,
    line: u32,
    column: u32,
}

impl Diagnostic {
    pub(crate) fn all(diagnostics: Vec<frontend::Diagnostic>, sources: &Arc<Sources>) -> Vec<Self> {
        let wrap = |inner: frontend::Diagnostic| Self {
            position: Position::of(inner.span, sources),
            inner,
            sources: Arc::clone(sources),
        };
        diagnostics.into_iter().map(wrap).collect()
    }

    /// Whether this is an error or a warning.
    pub fn severity(&self) -> Severity {
        match self.inner.severity {
            frontend::Severity::Error => Severity::Error,
            frontend::Severity::Warning => Severity::Warning,
        }
    }

    /// The stable code of this kind of problem, such as `E0201`.
    pub fn code(&self) -> &str {
        self.inner.code.as_str()
    }

    /// What is wrong, in one line. The wording is not stable.
    pub fn message(&self) -> &str {
        &self.inner.message
    }

    /// Where it is wrong.
    pub fn position(&self) -> &Position {
        &self.position
    }

    /// The whole report, with the source line and any advice. `colour` adds a terminal's escape codes.
    pub fn render(&self, colour: bool) -> String {
        self.inner.render(&self.sources, colour)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}[{}]: {}", self.position, self.severity(), self.code(), self.message())
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}

impl Position {
    pub(crate) fn of(span: Span, sources: &Sources) -> Self {
        let (file, line, column) = sources.locate(span);
        Self { file: file.to_owned(), line, column }
    }

    /// The name that the source was given.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// Counted from 1.
    pub fn line(&self) -> u32 {
        self.line
    }

    /// Counted from 1, in characters.
    pub fn column(&self) -> u32 {
        self.column
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
