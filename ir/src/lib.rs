//! The memory layout, SSA form and optimiser of plcjit.
