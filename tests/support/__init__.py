"""What tests and benchmarks share: real servers and real processes."""
