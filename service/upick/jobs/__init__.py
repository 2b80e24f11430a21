"""The worker: a process of its own that computes plans, comparisons and nightly runs.

Start at `tasks`, which says what each job does. A `supervisor` keeps the `worker` running.
"""
