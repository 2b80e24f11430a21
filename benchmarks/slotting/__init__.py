"""What optimised slotting saves, and how long it takes. Run `python -m benchmarks.slotting --help`."""
