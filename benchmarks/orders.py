"""Orders to measure on in place of assembly kits: generated shop baskets, or an export of one's own."""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np

from upick.engine import Demand
from upick.engine.demand.cutting import keep_lines
from upick.files import ReadOptions, read_history

_MEAN_LINES = 4
_THEMES = 12
_PULL_OF_A_THEME = 5


class Source(NamedTuple):
    name: str
    demand: Demand


def generate_baskets(item_count: int = 170, order_count: int = 10_000, seed: int = 0) -> Demand:
    """A shop's orders, with one unit a line. Three in four have one to five lines.

    The k-th most popular item is bought in proportion to 1/(k + 4). Each item belongs to a theme, such as
    breakfast. So does each basket, which makes that theme's items five times as likely.
    """
    draw = np.random.default_rng(seed)
    popularity = draw.permutation(1 / np.arange(5.0, item_count + 5))
    themes = draw.integers(_THEMES, size=item_count)
    sizes = np.minimum(draw.geometric(1 / _MEAN_LINES, order_count), item_count)
    orders = []
    for size, theme in zip(sizes, draw.integers(_THEMES, size=order_count), strict=True):
        chances = popularity * np.where(themes == theme, _PULL_OF_A_THEME, 1)
        items = draw.choice(item_count, size, replace=False, p=chances / chances.sum())
        orders.append({f"B-{item + 1:03}": 1 for item in items})
    return Demand.from_orders(orders)


def add_source_options(parser: argparse._ActionsContainer) -> None:
    """`parser` is a group of options that exclude each other."""
    parser.add_argument("--baskets", action="store_true", help="generated shop baskets, in place of kits")
    parser.add_argument("--orders", type=Path, help="an order export, in place of kits")


def chosen_source(options: argparse.Namespace) -> Source | None:
    """None leaves the benchmark to its own kits."""
    if options.orders:
        return Source(options.orders.stem, read_history(options.orders, ReadOptions()).demand)
    return Source("generated baskets", generate_baskets()) if options.baskets else None


def busiest_items(demand: Demand, count: int) -> tuple[Demand, list[str]]:
    """The orders cut down to the busiest items, and those items."""
    busiest = np.argsort(-np.bincount(demand.items), kind="stable")[:count]
    kept = keep_lines(demand, np.isin(np.arange(len(demand.skus)), busiest))
    return kept, [demand.skus[item] for item in busiest]
