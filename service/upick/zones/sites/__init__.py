"""Sites as sets of zones: who belongs, the items, and moving those between zones.

Start at `records` for what a site is, and at `membership` for how zones join it.
"""
