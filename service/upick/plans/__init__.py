"""Slotting plans: computed by a worker, then carried out move by move or all at once.

Start at `computing`, which makes a plan from a `snapshot`. `change` carries it out.
"""
