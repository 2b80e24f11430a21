"""How a zone's shift is going, at one moment. It only reads. Start at `queries.read_shift`."""
