"""μ and σ, computed over the window and stored."""

import numpy as np
import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from upick.db.database import allow_long_work, take_turns
from upick.db.tables.history import correlations
from upick.engine.demand.correlation import PairCounts, count_pairs
from upick.history.demand import load_demand
from upick.history.schemas import Correlations, ItemShare, PairShare
from upick.zones.followers import ItemDeletion, item_deletions
from upick.zones.sites.followers import SiteItemDeletion, site_item_deletions
from upick.zones.sites.records import Owner

_PAIR = np.dtype(("<i4", 3))


def recompute_correlations(connection: sa.Connection, owner: Owner) -> int:
    """Store μ and σ as they now are, and return the number of orders counted."""
    allow_long_work(connection)
    take_turns(connection, "correlations", owner.turn)
    counts = count_pairs(load_demand(connection, owner))
    ordered = np.flatnonzero(counts.item_orders)
    values = {
        "computed_at": sa.func.clock_timestamp(),
        "orders": counts.orders,
        "skus": [counts.skus[item] for item in ordered],
        "item_orders": counts.item_orders[ordered].tolist(),
        "pairs": _pack_pairs(counts),
    }
    statement = insert(correlations).values(**owner.as_owner, **values)
    changes = {name: statement.excluded[name] for name in values}
    connection.execute(statement.on_conflict_do_update(constraint="correlations_owner_key", set_=changes))
    return counts.orders


@item_deletions.add
def _forget_item(connection: sa.Connection, deletion: ItemDeletion) -> None:
    _count_without(connection, deletion.zone, deletion.sku)


@site_item_deletions.add
def _forget_site_item(connection: sa.Connection, deletion: SiteItemDeletion) -> None:
    _count_without(connection, deletion.site, deletion.sku)


def _count_without(connection: sa.Connection, owner: Owner, sku: str) -> None:
    if connection.scalar(sa.select(correlations.c.skus.contains([sku])).filter_by(**owner.as_owner)):
        recompute_correlations(connection, owner)


def _pack_pairs(counts: PairCounts) -> bytes:
    """Highest first, and then by SKU. Sorting one number a pair is much faster than sorting by three."""
    places = np.cumsum(counts.item_orders > 0) - 1
    size = max(len(counts.skus), 1)
    keys = np.sort((counts.together * np.int64(-size) + places[counts.first]) * size + places[counts.second])
    pairs = np.empty(len(keys), _PAIR)
    keys, pairs[:, 1] = np.divmod(keys, size)
    keys, pairs[:, 0] = np.divmod(keys, size)
    pairs[:, 2] = -keys
    return pairs.tobytes()


def read_correlations(
    connection: sa.Connection, owner: Owner, sku: str | None = None, limit: int = 100
) -> Correlations:
    """The stored figures, highest first. With `sku`, only that item and its pairs."""
    packed = correlations.c.pairs if sku else sa.func.substr(correlations.c.pairs, 1, limit * _PAIR.itemsize)
    columns = (*correlations.c["computed_at", "orders", "skus", "item_orders"], packed.label("pairs"))
    row = connection.execute(sa.select(*columns).filter_by(**owner.as_owner)).first()
    if row is None:
        return Correlations(computed_at=None, orders=0, items=[], pairs=[])
    computed_at, orders, skus, item_orders, _ = row
    pairs = np.frombuffer(row.pairs, _PAIR)
    items = np.argsort(np.negative(item_orders), kind="stable")
    if sku:
        place = skus.index(sku) if sku in skus else -1
        items, pairs = items[items == place], pairs[(pairs[:, :2] == place).any(axis=1)]
    return Correlations(
        computed_at=computed_at,
        orders=orders,
        items=[
            ItemShare(sku=skus[item], mu=item_orders[item] / orders, orders=item_orders[item])
            for item in items[:limit].tolist()
        ],
        pairs=[
            PairShare(a=skus[a], b=skus[b], sigma=together / orders, orders=together)
            for a, b, together in pairs[:limit].tolist()
        ],
    )
