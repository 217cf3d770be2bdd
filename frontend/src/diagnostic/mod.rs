//! Errors and warnings about the source.
//!
//! A diagnostic is plain data with spans. It becomes text only when someone renders it, with the sources at hand.

mod codes;
mod render;

pub use codes::Code;
pub use render::render_excerpt;

use crate::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Code,
    /// One line that stands on its own, in the user's names.
    pub message: String,
    pub span: Span,
    /// What is written under `span`. It may be empty.
    pub label: String,
    /// Other places that explain the problem.
    pub related: Vec<(Span, String)>,
    pub notes: Vec<String>,
    /// The way out.
    pub help: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

impl Diagnostic {
    /// The code decides whether it is an error or a warning.
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: if code.as_str().starts_with('W') { Severity::Warning } else { Severity::Error },
            code,
            message: message.into(),
            span,
            label: String::new(),
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
        }
    }

    /// The variable `name` takes the program's memory past its limit.
    pub fn memory_limit(name: &str, span: Span) -> Self {
        Self::new(Code::MemoryLimit, span, format!("`{name}` takes the program's memory past the limit of 1 GiB"))
            .label("there is no room for this")
            .help("make its arrays or strings smaller, or declare fewer instances")
    }

    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = label.into();
        self
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
