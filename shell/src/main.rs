//! The `plcjit` command.

fn main() {}
