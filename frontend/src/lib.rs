//! IEC 61131-3 source files to a checked program, or to diagnostics.

#![forbid(unsafe_code)]

pub mod program;
mod span;

pub use span::{FileId, Span};
