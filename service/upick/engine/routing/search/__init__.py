"""Good routes for orders that are too large to prove.

Start at `searching.py`. It runs `rounds` of `annealing` from several `starts`, and for a larger order then
picks the best of their tours, in `recombining`. `regrouping` takes the very largest orders, and those with
split lines, a few tours at a time.
"""
