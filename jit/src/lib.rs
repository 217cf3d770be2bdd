//! The SSA form of plcjit to native code, through Cranelift.
