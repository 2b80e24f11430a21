"""Which row is the header, and which column is what. Start at `heading`, and go on to `roles`."""
