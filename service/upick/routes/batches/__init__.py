"""Several orders on one base: `choosing` says which, and `forming` makes a trip of them."""
