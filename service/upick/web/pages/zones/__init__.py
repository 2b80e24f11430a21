"""A zone and what it holds. Start at `overview`."""
