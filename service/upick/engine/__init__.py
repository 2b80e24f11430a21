"""The mathematics, usable as a library. Only the names in `__all__` are public."""

from upick.engine.demand import Demand
from upick.engine.errors import InputError
from upick.engine.zone import Zone

__all__ = ["Demand", "InputError", "Zone"]
