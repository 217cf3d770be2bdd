//! The optimiser.

use crate::ssa::Module;

pub fn optimise(_module: &mut Module) {}
