"""From a table to orders. Start at `history.read_history`."""
