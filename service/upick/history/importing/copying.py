"""Store a file's orders with COPY, and write its text a block at a time."""

from collections.abc import Iterator, Mapping
from datetime import datetime

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray

from upick.db.database import driver_connection
from upick.engine.arrays import Ints
from upick.files import History

# A block takes about a millisecond to write out, and other requests get their turn between blocks.
_ORDERS_A_BLOCK = 1000


def copy_orders(
    connection: sa.Connection, import_number: int, history: History, ids: Mapping[str, int], now: datetime
) -> None:
    with driver_connection(connection).cursor().copy("COPY imported_orders FROM STDIN") as copy:
        for block in order_rows(import_number, history, ids, now):
            copy.write(block)


def order_rows(import_number: int, history: History, ids: Mapping[str, int], now: datetime) -> Iterator[str]:
    """The orders in COPY's text form. The reader leaves no tab or line break in an order's id."""
    item_words = _words([ids[sku] for sku in history.skus])
    distinct = np.unique(history.quantities)
    quantity_words = _words(distinct.tolist())
    row = f"{import_number}\t%d\t%s\t%s\t{{%s}}\t{{%s}}\n"
    for first in range(0, len(history.order_ids), _ORDERS_A_BLOCK):
        orders = slice(first, first + _ORDERS_A_BLOCK)
        starts = history.starts[first : orders.stop + 1]
        lines, ends = slice(starts[0], starts[-1]), starts[1:] - starts[0] - 1
        order_ids = "\n".join(history.order_ids[orders]).replace("\\", "\\\\").split("\n")
        if history.times is None:
            times = [now.isoformat()] * len(order_ids)
        else:
            times = np.datetime_as_string(history.times[orders].astype("M8[s]"), timezone="UTC").tolist()
        item_lists = _lists(item_words, history.items[lines], ends)
        quantity_lists = _lists(quantity_words, np.searchsorted(distinct, history.quantities[lines]), ends)
        fields = zip(range(first, orders.stop), order_ids, times, item_lists, quantity_lists, strict=False)
        yield "".join(map(row.__mod__, fields))


def _words(numbers: list[int]) -> NDArray[np.object_]:
    """Each number as it is written inside a list, and at a list's end."""
    return np.array([[f"{number}," for number in numbers], [f"{number}\n" for number in numbers]], object)


def _lists(words: NDArray[np.object_], codes: NDArray[np.integer], ends: Ints) -> list[str]:
    written = words[0][codes]
    written[ends] = words[1][codes[ends]]
    return "".join(written.tolist()).split("\n")
