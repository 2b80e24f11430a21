"""Importing a floor plan. It is here for the way that files take; `zones` makes the change."""
