from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

from pydantic import ConfigDict, Field

from upick.api.fields import Answer, BlankIsNone, LongText, Request, Text

ImportKind = Literal["history", "items"]
Option = Annotated[Text | None, BlankIsNone]
ColumnName = Annotated[
    Option, Field(description="The column's name, where it is not recognised. `none` leaves it unused.")
]


class FileOptions(Request):
    dry_run: bool = Field(default=False, description="Answer as the real run would, and store nothing.")
    filename: Annotated[LongText | None, BlankIsNone] = Field(
        default=None, description="Shown in the list of imports."
    )
    sheet: Option = Field(default=None, description="The workbook's sheet, where several would do.")
    encoding: Option = Field(default=None, description="Such as `cp1250`, where the file does not show it.")
    decimal: Annotated[Literal["point", "comma"] | None, BlankIsNone] = Field(
        default=None, description="The decimal mark, where the file does not show what `1,250` means."
    )
    sku_column: ColumnName = None


class HistoryOptions(FileOptions):
    create_items: bool = Field(
        default=False, description="Add unknown SKUs as unslotted items. Otherwise their rows are skipped."
    )
    order_column: ColumnName = None
    quantity_column: ColumnName = None
    date_column: ColumnName = None
    time_column: ColumnName = None
    date_order: Annotated[Literal["dmy", "mdy", "ymd"] | None, BlankIsNone] = Field(
        default=None, description="Where the dates do not show whether the day or the month comes first."
    )
    quantity_sign: Annotated[Literal["positive", "negative"] | None, BlankIsNone] = Field(
        default=None, description="`negative` for a ledger that writes sales as negative quantities."
    )


class ItemOptions(FileOptions):
    name_column: ColumnName = None
    barcode_column: ColumnName = None
    weight_column: ColumnName = None
    weight_unit_column: ColumnName = None
    units_per_stillage_column: ColumnName = None
    slot_column: ColumnName = None
    weight_unit: Annotated[Literal["kg", "g", "lb", "oz"] | None, BlankIsNone] = Field(
        default=None, description="The unit of weights that have none in or beside their cell."
    )


class SkippedRow(Answer):
    reason: str
    row: int = Field(description="As a spreadsheet numbers it. In JSON, the line's place, from 1.")
    value: str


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
    unit_weight: float | None = None
    units_per_stillage: int | None = None
    slot: str | None = None


class ItemReport(FileReport):
    items: int = Field(description="Distinct SKUs taken.")
    changed_items: int = Field(description="Known items that the file changes.")
    preview: list[ItemAsRead] = Field(description="The first rows taken. Null: the cell is blank.")


class ImportAnswer(Answer):
    import_id: UUID
    zone: str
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
