"""The worker: a process of its own that computes plans, comparisons and nightly runs."""
