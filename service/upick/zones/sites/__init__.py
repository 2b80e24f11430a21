"""Sites as sets of zones: who belongs, the items, and moving those between zones."""
