"""The options of imports, for the API, the upload page, `upick import` and `upick analyze` alike.

An option with a title is offered on the page. The reader gets each by its name, in `ReadOptions`.
"""

from typing import Annotated, Any, Literal

from pydantic import Field

from upick.api.fields import BlankIsNone, LongText, Request, Text

Option = Annotated[Text | None, BlankIsNone]


def column(title: str, *, required: bool = False) -> Any:
    unused = "" if required else " `none` leaves it unused."
    description = f"Its name, if not recognised.{unused}"
    return Field(
        None, title=title, description=description, json_schema_extra={"x-required-column": required}
    )


def choice(title: str, description: str, **choice_titles: str) -> Any:
    return Field(
        None, title=title, description=description, json_schema_extra={"x-choice-titles": {**choice_titles}}
    )


def _keep(what: str) -> Any:
    return Field(False, title=f"Count {what}", description=f"Count {what}, rather than skip them.")


class FileOptions(Request):
    dry_run: bool = Field(default=False, description="Answer as the real run would, and store nothing.")
    filename: Annotated[LongText | None, BlankIsNone] = Field(
        default=None, description="Shown in the list of imports."
    )
    sheet: Option = Field(
        default=None, title="Sheet", description="The workbook's sheet, where several would do."
    )
    encoding: Option = Field(
        default=None, title="Encoding", description="Such as `cp1250`, where the file does not show it."
    )
    decimal: Annotated[Literal["point", "comma"] | None, BlankIsNone] = choice(
        "Decimal mark",
        "The decimal mark, where the file does not show what `1,250` means.",
        point="Decimal point: 1.5",
        comma="Decimal comma: 1,5",
    )


class HistoryOptions(FileOptions):
    create_items: bool = Field(
        default=False, description="Add unknown SKUs as unslotted items. Otherwise their rows are skipped."
    )
    order_column: Option = column("Order number", required=True)
    sku_column: Option = column("SKU", required=True)
    quantity_column: Option = column("Quantity")
    date_column: Option = column("Date")
    time_column: Option = column("Time")
    status_column: Option = column("Status")
    unit_column: Option = column("Unit of measure")
    factor_column: Option = column("Pieces in a unit")
    layout: Annotated[
        Literal["lines", "no_header", "baskets", "items_across", "column_per_item"] | None, BlankIsNone
    ] = choice(
        "Layout",
        "What a row holds, where the file does not show it.",
        lines="A line a row, under a header",
        no_header="A line a row, with no header",
        baskets="An order a row, with no header",
        items_across="An order a row, as Item 1, Item 2",
        column_per_item="An order a row, and a column an item",
    )
    list_separator: Annotated[Literal["comma", "semicolon", "bar", "space", "none"] | None, BlankIsNone] = (
        choice(
            "SKUs in a cell",
            "What stands between the SKUs, where a cell lists several.",
            comma="Several, between commas",
            semicolon="Several, between semicolons",
            bar="Several, between bars",
            space="Several, between spaces",
            none="One SKU a cell",
        )
    )
    date_order: Annotated[Literal["dmy", "mdy", "ymd"] | None, BlankIsNone] = choice(
        "Order of dates",
        "Where the dates do not show whether the day or the month comes first.",
        dmy="Day first",
        mdy="Month first",
        ymd="Year first",
    )
    quantity_sign: Annotated[Literal["positive", "negative"] | None, BlankIsNone] = choice(
        "Sign of a sale",
        "`negative` for a ledger that writes sales as negative quantities.",
        positive="Positive quantities",
        negative="Negative quantities",
    )
    mixed_units: Annotated[Literal["as_written", "pieces_only"] | None, BlankIsNone] = choice(
        "Boxes and other units",
        "For quantities in other units than pieces, where the file has no factor.",
        as_written="Count each as one piece",
        pieces_only="Skip those rows",
    )
    keep_cancelled: bool = _keep("cancelled orders")
    keep_returns: bool = _keep("rows marked as returns")
    keep_not_shipped: bool = _keep("goods that are not shipped")
    keep_parents: bool = _keep("parent rows beside their children")


class ItemOptions(FileOptions):
    sku_column: Option = column("SKU", required=True)
    name_column: Option = column("Name")
    barcode_column: Option = column("Barcode")
    barcodes_column: Option = column("Further barcodes")
    weight_column: Option = column("Weight")
    weight_unit_column: Option = column("Unit of the weight")
    units_per_stillage_column: Option = column("Units in a stillage")
    slot_column: Option = column("Slot")
    size_column: Option = column("Size of slot")
    level_column: Option = column("Level")
    pinned_column: Option = column("Pinned")
    layout: Annotated[Literal["lines", "no_header"] | None, BlankIsNone] = choice(
        "Layout",
        "Whether the file has a header, where it does not show that.",
        lines="With a header",
        no_header="With no header",
    )
    weight_unit: Annotated[Literal["kg", "g", "lb", "oz"] | None, BlankIsNone] = choice(
        "Unit of bare weights",
        "The unit of weights that have none in or beside their cell.",
        kg="Kilograms",
        g="Grams",
        lb="Pounds",
        oz="Ounces",
    )
    conflicts: Annotated[Literal["first", "last", "skip"] | None, BlankIsNone] = choice(
        "Rows that disagree",
        "Which value counts, where the rows of one SKU disagree. `skip` leaves those items out.",
        first="Take the first value",
        last="Take the last value",
        skip="Skip those items",
    )
    plan_moves: Annotated[Literal["keep", "undo"] | None, BlankIsNone] = choice(
        "Moves of a plan",
        "For items that the list puts back where they stood before a plan moved them.",
        keep="Keep the plan's slots",
        undo="Take the file's slots",
    )
    protect_plan: bool = Field(
        default=False, description="Refuse to change a slot while a plan is carried out."
    )


class SiteItemOptions(ItemOptions):
    zone_column: Option = column("Zone")


def for_page(options: type[FileOptions]) -> dict[str, dict[str, object]]:
    """The options that the upload page offers, with their labels."""
    return {
        name: {"label": field.title, "flag": field.annotation is bool, **extra}
        for name, field in options.model_fields.items()
        if field.title and isinstance(extra := field.json_schema_extra or {}, dict)
    }
