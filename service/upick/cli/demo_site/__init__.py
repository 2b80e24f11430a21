"""The demo's made-up site. `hall` builds its zones, parts and history, and `shift` keeps it at work."""
