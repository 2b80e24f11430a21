"""Where to park and what to pick: `planning` makes an itinerary, and `following` keeps it true."""
