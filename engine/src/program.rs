//! A compiled program: the code and the facts that all its PLCs share.

use std::fmt;
use std::sync::Arc;

use plcjit_frontend::{Sources, Span, parse_address};
use plcjit_jit::Native;
use plcjit_runtime::lookup::{Directory, Place};

use crate::{Diagnostic, Dialect};

/// Native code, ready for any number of [`Plc`](crate::Plc)s on any threads. A clone shares the code.
#[derive(Clone)]
pub struct Program(pub(crate) Arc<Compiled>);

pub(crate) struct Compiled {
    pub native: Native,
    pub directory: Directory,
    pub tasks: Vec<Task>,
    pub dialect: Dialect,
    pub sources: Arc<Sources>,
    pub warnings: Vec<Diagnostic>,
}

pub(crate) struct Task {
    pub name: String,
    pub span: Span,
    pub interval_ns: Option<i64>,
    /// The offset and mask of `SINGLE` in the block.
    pub trigger: Option<(usize, u8)>,
}

impl Program {
    /// The warnings about the sources.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// The names of the tasks, in the order in which they run when they are due together.
    pub fn tasks(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.tasks.iter().map(|task| task.name.as_str())
    }

    /// At most `limit` names for [`Plc::get`](crate::Plc::get) that show what the program is doing, for a host that
    /// was not told what to display. They are chosen from the globals and located outputs; the choice is not stable.
    pub fn signals(&self, limit: usize) -> Vec<String> {
        self.0.directory.signals(limit)
    }
}

impl Compiled {
    /// The place of a variable or direct address in the block.
    pub fn find(&self, name: &str) -> Result<Place, String> {
        if is_address(name) {
            let (location, scalar) = parse_address(name.trim(), self.dialect.0)?;
            self.directory.at_address(location, scalar)
        } else {
            self.directory.find(name)
        }
    }
}

pub(crate) fn is_address(name: &str) -> bool {
    name.trim_start().starts_with('%')
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("tasks", &self.tasks().collect::<Vec<_>>()).finish_non_exhaustive()
    }
}
