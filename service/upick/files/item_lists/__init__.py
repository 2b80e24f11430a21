"""From a table to items. Start at `reading.read_items`."""
