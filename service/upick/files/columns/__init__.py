"""Which row is the header, and which column is what. Start at `heading.find_heading` and `roles.assign_roles`."""
