"""Picking: from an order to its confirmed stops.

- `orders/` takes an order in, and stores it as a route.
- `itineraries/` says where to park and what to pick, and follows stillages that move or run empty.
- `trips/` is the one mechanism by which an itinerary is picked, for one route or a batch. Start there.
- `batches/` chooses which routes share a base.
- `exchanges/` has empty stillages replaced.
"""
