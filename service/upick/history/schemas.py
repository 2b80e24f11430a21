from datetime import datetime
from typing import Literal
from uuid import UUID

from pydantic import ConfigDict, Field

from upick.api.fields import Answer, Request
from upick.history.options import Option

ImportKind = Literal["history", "items"]


class SkippedRow(Answer):
    reason: str
    row: int = Field(description="As a spreadsheet numbers it. In JSON, the line's place, from 1.")
    value: str


class SlotChange(Answer):
    sku: str
    previous_slot: str | None
    slot: str | None
    previous_zone: str | None = Field(
        default=None, description="In a site.", exclude_if=lambda zone: not zone
    )
    zone: str | None = Field(default=None, description="In a site.", exclude_if=lambda zone: not zone)


class FileReport(Answer):
    import_id: UUID | None = Field(description="Null in a dry run.")
    dry_run: bool
    rows: int = Field(description="Rows below the header that are not empty.")
    skipped: dict[str, int] = Field(description="Rows left out, by reason.")
    examples: list[SkippedRow] = Field(description="The first rows skipped for each reason.")
    columns: dict[str, str] = Field(description="The column used for each role.")
    headers: list[str] = Field(description="All the file's columns.")
    sheet: str | None
    encoding: str | None
    notes: list[str] = Field(description="What was assumed.")
    created_items: int
    slot_changes: list[SlotChange] = Field(
        default=[], description="Every item whose slot the import changes."
    )


class LineAsRead(Answer):
    row: int
    order_id: str
    sku: str
    quantity: int
    date: datetime | None


class HistoryReport(FileReport):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "import_id": "5d0c6f0e-7a41-4c53-9f0b-2f6f1b8a9c11",
                    "dry_run": False,
                    "orders": 1,
                    "lines": 1,
                    "rows": 2,
                    "skipped": {"not_positive": 1},
                    "examples": [{"reason": "not_positive", "row": 3, "value": "-1"}],
                    "columns": {"order": "Order", "sku": "SKU", "quantity": "Qty"},
                    "headers": ["Order", "SKU", "Qty"],
                    "sheet": None,
                    "encoding": "utf-8",
                    "notes": ["No date column is used, so the orders count as placed now."],
                    "created_items": 0,
                    "slot_changes": [],
                    "first_date": None,
                    "last_date": None,
                    "preview": [{"row": 2, "order_id": "SO-1", "sku": "0017", "quantity": 3, "date": None}],
                }
            ]
        }
    )

    orders: int = Field(description="Distinct orders taken.")
    lines: int = Field(description="Distinct (order, SKU) pairs taken.")
    first_date: datetime | None
    last_date: datetime | None
    preview: list[LineAsRead] = Field(description="The first rows taken.")


class ItemAsRead(Answer):
    row: int
    sku: str
    name: str | None = None
    barcode: str | None = None
    barcodes: list[str] | None = None
    unit_weight: float | None = None
    units_per_stillage: int | None = None
    zone: str | None = Field(default=None, exclude_if=lambda zone: not zone)
    slot: str | None = None
    size: str | None = None
    level: int | None = None
    pinned: bool | None = None


class ItemReport(FileReport):
    items: int = Field(description="Distinct SKUs taken.")
    changed_items: int = Field(description="Known items that the file changes.")
    preview: list[ItemAsRead] = Field(description="The first rows taken. Null: the cell is blank.")


class ImportAnswer(Answer):
    import_id: UUID
    zone: str = Field(description="Empty for an import into a site.")
    site: str | None = Field(default=None, description="The site, for an import into one.")
    kind: ImportKind
    filename: str | None
    created_at: datetime
    orders: int | None
    lines: int | None
    items: int | None
    skipped: dict[str, int]
    first_date: datetime | None
    last_date: datetime | None


class ImportList(Answer):
    imports: list[ImportAnswer]
    next_cursor: str | None


class CorrelationQuery(Request):
    sku: Option = Field(default=None, description="Only this item, and the pairs that it is in.")
    limit: int = Field(default=100, ge=1, le=100_000, description="The most items, and the most pairs.")


class ItemShare(Answer):
    sku: str
    mu: float = Field(description="The share of the orders that hold the item.")
    orders: int


class PairShare(Answer):
    a: str
    b: str
    sigma: float = Field(description="The share of the orders that hold both items.")
    orders: int


class Correlations(Answer):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "computed_at": "2026-03-14T02:00:04Z",
                    "orders": 200,
                    "items": [
                        {"sku": "bolt", "mu": 0.4, "orders": 80},
                        {"sku": "nut", "mu": 0.35, "orders": 70},
                    ],
                    "pairs": [{"a": "bolt", "b": "nut", "sigma": 0.3, "orders": 60}],
                }
            ]
        }
    )

    computed_at: datetime | None = Field(description="Null if they have never been computed.")
    orders: int
    items: list[ItemShare]
    pairs: list[PairShare]
