"""Whether the day or the month comes first."""

from datetime import date

import numpy as np

from upick.files.cells import Cell
from upick.files.options import DateOrder, ask
from upick.files.table import Codes, Column, Table

# For each order, the day of each distinct cell, counted from 1970; -1 where the cell does not fit.
Days = dict[DateOrder, Codes]


def settle_order(table: Table, column: Column[Cell], days: Days, named: DateOrder | None) -> DateOrder:
    """The order under which all the readable dates can be read, if there is only one such reading."""
    fits = {order: found >= 0 for order, found in days.items()}
    if named != "ymd" and not _year_may_be_first(column, days):
        del fits["ymd"]
    readable = np.logical_or.reduce(list(fits.values()))
    fitting = [order for order, fit in fits.items() if (fit == readable).all()]

    def misfit(order: DateOrder) -> str:
        return table.cite(column, int(np.argmax(readable & ~fits[order])))

    if named is not None:
        if named in fitting or not fitting:
            return named
        cause = f"The date {misfit(named)} does not fit the order {named}."
        raise ask("wrong_date_order", cause, "date_order", fitting)
    if not fitting:
        cause = (
            f"The dates mix day-first and month-first, as in {misfit('mdy')} and {misfit('dmy')}. "
            "Correct them, or have those skipped that do not fit."
        )
        raise ask("ambiguous_date", cause, "date_order", list(fits))
    differing = np.logical_or.reduce([days[order] != days[fitting[0]] for order in fitting])
    if differing.any():
        code = int(np.argmax(differing))
        meanings = " or ".join(f"{np.datetime64(int(days[order][code]), 'D')} ({order})" for order in fitting)
        words = {"dmy": "day-first", "mdy": "month-first", "ymd": "year-first"}
        kinds = " and ".join(words[order] for order in fitting)
        cause = f"The dates fit {kinds}: {table.cite(column, code)} may be {meanings}."
        raise ask("ambiguous_date", cause, "date_order", fitting)
    if table.sheet is not None and (fits["dmy"] != fits["mdy"]).any():
        _check_not_half_converted(table, column, fitting)
    return fitting[0]


def _year_may_be_first(column: Column[Cell], days: Days) -> bool:
    """It may in 24-03-05. With slashes, only if the dates then lie much closer together."""
    others = np.maximum(days["dmy"], days["mdy"])
    rivals = np.flatnonzero((days["ymd"] >= 0) & (days["ymd"] != others))
    if not len(rivals):
        return False
    return "-" in str(column.cells[rivals[0]]) or bool(
        np.ptp(days["ymd"][rivals]) < np.ptp(others[rivals]) / 2
    )


def _check_not_half_converted(table: Table, column: Column[Cell], fitting: list[DateOrder]) -> None:
    """A spreadsheet set to the other order swaps days up to the 12th, and leaves the rest as text."""
    typed = {code: cell for code, cell in enumerate(column.cells) if isinstance(cell, date)}
    swapped = [code for code, cell in typed.items() if cell.day != cell.month]
    if swapped and all(cell.day <= 12 for cell in typed.values()):
        cause = (
            f"Only days up to the 12th are real dates, such as {table.cite(column, swapped[0])}, and the "
            "rest are text, so a spreadsheet has probably swapped their days and months. Import the original "
            "file, or have the dates taken as they are."
        )
        raise ask("ambiguous_date", cause, "date_order", fitting)
