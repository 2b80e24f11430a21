import numpy as np

from upick.engine import Demand


def test_orders_come_back_as_they_went_in_and_empty_ones_are_dropped():
    demand = Demand.from_orders([{"b": 2, "c": 1}, {}, {"a": 5}], skus=["a", "never"])
    assert demand.skus == ("a", "never", "b", "c")
    assert [demand.order(k) for k in range(len(demand))] == [{"b": 2, "c": 1}, {"a": 5}]


def test_taking_orders_keeps_their_lines():
    taken = Demand.from_orders([{"a": 1}, {"b": 2, "c": 3}, {"c": 4}]).take(np.array([2, 1]))
    assert [taken.order(k) for k in range(len(taken))] == [{"c": 4}, {"b": 2, "c": 3}]
