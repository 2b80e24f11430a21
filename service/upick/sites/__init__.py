"""A site over HTTP, and its orders. Its zones and items are in `zones.sites`."""
