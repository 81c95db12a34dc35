"""Measurements behind book/reference/benchmarks.md. They are not tests."""
