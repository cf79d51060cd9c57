"""Continuous objectives as landscapes: the benchmarks and expressions."""
