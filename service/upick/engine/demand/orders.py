"""Past orders, packed into arrays."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from upick.engine.arrays import Ints


@dataclass(frozen=True, eq=False)
class Demand:
    """Orders, oldest first. Order `k` owns the lines `starts[k]:starts[k + 1]`.

    A line's item is a place in `skus`, which may also name items that were never ordered. An order has
    at least one line, and holds an item once.
    """

    skus: tuple[str, ...]
    starts: Ints
    items: Ints
    quantities: Ints

    @classmethod
    def from_orders(cls, orders: Iterable[Mapping[str, int]], skus: Sequence[str] = ()) -> Self:
        """Pack `{sku: quantity}` orders. Items keep the order of `skus`, and any others follow."""
        numbers = {sku: number for number, sku in enumerate(skus)}
        starts, items, quantities = [0], list[int](), list[int]()
        for order in filter(None, orders):
            items.extend(numbers.setdefault(sku, len(numbers)) for sku in order)
            quantities.extend(order.values())
            starts.append(len(items))
        return cls(tuple(numbers), *(np.array(part, dtype=np.int64) for part in (starts, items, quantities)))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def order(self, number: int) -> dict[str, int]:
        lines = slice(self.starts[number], self.starts[number + 1])
        skus = (self.skus[item] for item in self.items[lines])
        return dict(zip(skus, self.quantities[lines].tolist(), strict=True))

    def renumbered(self, skus: Sequence[str]) -> Self:
        """The same orders. Items keep the order of `skus`, and any others follow."""
        numbers = {sku: number for number, sku in enumerate(skus)}
        items = np.array([numbers.setdefault(sku, len(numbers)) for sku in self.skus], dtype=np.int64)
        return type(self)(tuple(numbers), self.starts, items[self.items], self.quantities)

    def take(self, orders: Ints) -> Self:
        """The orders with these numbers, in this sequence."""
        sizes = np.diff(self.starts)[orders]
        starts = np.concatenate(([0], np.cumsum(sizes)))
        lines = np.arange(starts[-1]) + np.repeat(self.starts[orders] - starts[:-1], sizes)
        return type(self)(self.skus, starts, self.items[lines], self.quantities[lines])
