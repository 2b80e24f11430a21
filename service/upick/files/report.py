"""What was done with a file: which rows were left out and why, and what was assumed."""

from dataclasses import dataclass
from datetime import datetime

MAX_TEXT_LENGTH = 200
MAX_NAME_LENGTH = 1000

REASONS = {
    "repeated_header": "the header is repeated",
    "total_row": "a total",
    "footer": "a remark below the table",
    "extra_cells": "more cells than the header has; a separator inside a cell needs quotes",
    "cut_off": "the last row is incomplete; the file may be cut off",
    "no_sku": "no SKU",
    "no_order": "no order number",
    "too_long": f"text longer than {MAX_TEXT_LENGTH} characters, or a name longer than {MAX_NAME_LENGTH:,}",
    "rounded_number": "a spreadsheet has rounded a long number; export the column as text",
    "error_cell": "a spreadsheet's error stands in place of the value",
    "cancelled": "it was cancelled; to count it, set keep_cancelled",
    "return": "it is marked as a return; to count it, set keep_returns",
    "not_shipped": "it is not shipped, such as a voucher or a quote; to count it, set keep_not_shipped",
    "parent_row": "it only heads other rows of its order; to count it, set keep_parents",
    "other_unit": "its quantity is not in pieces",
    "conflicting_rows": "its SKU is listed several times, with different values",
    "no_quantity": "no quantity",
    "bad_quantity": "the quantity is not a number, or is too large",
    "not_positive": "a return, or a quantity of zero",
    "not_whole": "the quantity is not a whole number",
    "bad_date": "the date cannot be read",
    "unknown_sku": "the zone does not know the SKU; import the item list first, or set create_items",
    # Imports of release 1.0.0 are stored with these.
    "bad_weight": "the weight is not a number of 0 or more, in a known unit",
    "bad_units_per_stillage": "units per stillage is not a whole number of 1 or more",
}


@dataclass(frozen=True)
class Example:
    reason: str
    row: int
    value: str


@dataclass(frozen=True)
class Report:
    """`rows` counts those that are not empty, and `preview` shows the first ones that were taken."""

    rows: int
    headers: list[str]
    columns: dict[str, str]
    sheet: str | None
    encoding: str | None
    skipped: dict[str, int]
    examples: list[Example]
    notes: list[str]
    preview: list[dict[str, object]]
    first_date: datetime | None = None
    last_date: datetime | None = None
