"""A trip is one parking of a base: an itinerary, and the routes that it serves.

`storing.open_trip` reads one, the other modules change it, and `storing.store` writes every change.
"""
