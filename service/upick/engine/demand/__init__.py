"""Past orders, and what they say about demand.

Start at `Demand`. `correlation` counts μ and σ, `cutting` takes parts of a history, and `kits` makes one up.
"""

from upick.engine.demand.orders import Demand

__all__ = ["Demand"]
