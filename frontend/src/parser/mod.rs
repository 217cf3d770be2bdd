//! Structured Text to a syntax tree.

use crate::names::Names;
use crate::{Diagnostic, Dialect, FileId, Sources, ast};

/// How deep statements, expressions, types and initial values may nest.
pub const NESTING_LIMIT: u32 = 200;

/// Always gives a tree. What is wrong with the file, from its encoding to its syntax, is added to `diagnostics`.
pub fn parse(
    sources: &Sources,
    file: FileId,
    _dialect: &Dialect,
    _names: &mut Names,
    diagnostics: &mut Vec<Diagnostic>,
) -> ast::File {
    diagnostics.extend(sources.problem(file).cloned());
    ast::File { items: Vec::new(), damaged: true }
}
