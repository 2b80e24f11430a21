"""Slotting plans: computed by a worker, then carried out move by move or all at once."""
