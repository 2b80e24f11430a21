"""An order's stops lie on a convex ring round the base, so a tour is settled by its set of stops.

Start at `walk.py`. For given tours, `doors` finds the sequence and `parking` the base.
"""
