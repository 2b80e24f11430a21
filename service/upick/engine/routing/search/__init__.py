"""Good routes for orders that are too large to prove.

Start at `rounds.py`, which makes `runs` of `annealing` from several `starts`. For a larger order it then
picks the best of their tours, in `recombining`. `regrouping` takes the very largest orders, and those with
split lines, a few tours at a time.
"""
