"""The findings in sentences. Start at `advice`."""
