"""What a zone has been asked for: imports, the demand window, and correlations.

A file comes in by `uploads`, and `service` stores it. Start at `demand` for what is read back.
"""
