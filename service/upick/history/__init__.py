"""What a zone has been asked for: imports, the demand window, and correlations."""
