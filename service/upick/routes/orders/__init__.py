"""Take an order in: `solving` makes its route, `intake` stores it, and `ordering` does both once."""
