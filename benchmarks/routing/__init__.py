"""Our router against the paper's sweep, PyVRP and OR-Tools. Run `python -m benchmarks.routing --help`."""
