"""What tests and benchmarks share: real processes, slow twins and reference values."""
