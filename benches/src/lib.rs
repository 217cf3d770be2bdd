//! Benchmarks of plcjit, and the workloads with their C twins.
