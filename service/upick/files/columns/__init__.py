"""Which row is the header, and which column is what. Start at `header.assign_roles`."""
