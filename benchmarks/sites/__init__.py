"""Benchmarks of site plans."""
