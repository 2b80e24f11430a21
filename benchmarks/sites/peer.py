"""Mt-KaHyPar, a hypergraph partitioner, as a peer for sharing items among zones."""

from functools import cache

import mtkahypar
import numpy as np

from upick.engine.demand.cutting import distinct_orders


@cache
def _library():
    return mtkahypar.initialize(2, False)


def partition(demand, zones, slots, max_imbalance=None):
    """Each item's zone, for the fewest visits to zones.

    It balances one weight. That is the number of items, or with `max_imbalance` their lines; a zone that then
    has too many items hands its least ordered ones to the zones with room.
    """
    library, lines = _library(), np.bincount(demand.items, minlength=len(demand.skus))
    context = library.context_from_preset(mtkahypar.PresetType.DETERMINISTIC_QUALITY)
    context.set_partitioning_parameters(zones, (max_imbalance or 1) - 1, mtkahypar.Objective.KM1)
    context.logging = False
    if not max_imbalance:
        context.set_individual_target_block_weights([slots] * zones)
    distinct, kinds = distinct_orders(demand)
    orders = [order.tolist() for order in np.split(distinct.items, distinct.starts[1:-1])]
    weights = np.maximum(lines, 1) if max_imbalance else np.ones_like(lines)
    graph = library.create_hypergraph(
        context, len(lines), len(orders), orders, weights.tolist(), np.bincount(kinds).tolist()
    )
    found = np.array(graph.partition(context).get_partition())
    for item in np.argsort(lines, kind="stable"):
        held = np.bincount(found, minlength=zones)
        if held[found[item]] > slots:
            found[item] = held.argmin()
    return found
