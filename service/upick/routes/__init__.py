"""Routes: made for an order, worked by a picker, and kept as demand."""
