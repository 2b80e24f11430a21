"""Good routes for orders that are too large to prove.

Start at `rounds.py`, which runs `annealing` from several starts. `regrouping` takes the largest orders a
few tours at a time.
"""
