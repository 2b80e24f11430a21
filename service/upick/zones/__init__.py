"""Zones, their items, and where each item stands.

Start at `records` for what a zone is, and at `service` and `items` for how it changes.
"""
