"""What a zone has been asked for: imports, the demand window, and correlations.

A file comes in by `importing`. Start at `demand` for what is read back.
"""
