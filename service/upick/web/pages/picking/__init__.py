"""A zone's orders, as they are picked."""
