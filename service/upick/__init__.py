"""Slotting, base placement and pick routing for U-shaped picking zones.

The public Python surface is `upick.engine` and `upick.client`: the names in their `__all__`.
"""

__version__ = "1.1.0"
