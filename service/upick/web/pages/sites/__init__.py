"""The pages of a site. Start at `overview`."""
