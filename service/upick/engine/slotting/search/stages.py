"""A sample of orders in growing stages, so that a poor change shows after a few of them."""

from typing import NamedTuple

from upick.engine.arrays import Floats, Ints


class Stages(NamedTuple):
    """Each stage doubles a random sample of the orders, and the last one completes it.

    A distinct order has the share `weights` of all, and is in by stage `s` with a chance of
    `weights / least_weights[s]`, or for certain. Stillage `k` has these orders in stage `s`:
    `orders[starts[k, s]:starts[k, s + 1]]`. Replaying an order once takes `steps`.
    """

    weights: Floats
    least_weights: Floats
    starts: Ints
    orders: Ints
    steps: Ints
