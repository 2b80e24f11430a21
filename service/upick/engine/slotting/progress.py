"""Tell the caller how far the work is."""

from upick.engine.slotting.model import Progress


def part_of(progress: Progress | None, first: float, last: float) -> Progress:
    """Progress for a part of the work that runs from the share `first` to `last`."""
    return lambda share: progress(min(first + (last - first) * share, 1.0)) if progress else None
