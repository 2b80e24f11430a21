"""What slotting would save, worked out from an export of orders, with no server and no database."""
