"""Proofs that no tours and no base cost less.

The base area is cut into `cells`, and each gets a lower bound. `small_orders` lists every way of sharing an
order out among tours. `large_orders` puts a price on each stop, which rules most tours out unseen.
"""
