"""Zones, their items, and where each item stands."""
