"""Where a table starts, and what its columns are called, also if the file has no header."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from upick.files.cells import Row, shown, text_of
from upick.files.columns.header import Roles, is_written_date, labels_of, looks_like_data, mostly, values_at
from upick.files.columns.names import rank
from upick.files.options import ReadOptions, ask

# From a row of the file and its place below the header to the lines that it holds.
Unfold = Callable[[Row, int], list[Row]]


@dataclass(frozen=True)
class Heading:
    """`place` is the header's row, or -1. `width` counts the file's columns, and `labels` name the lines'."""

    place: int
    width: int
    labels: list[str]
    roles: Roles
    unfold: Unfold | None = None
    # True where rows may have any length.
    ragged: bool = False
    notes: tuple[str, ...] = ()


FindHeading = Callable[[list[Row], Roles, ReadOptions], Heading]


def filled_rows(rows: list[Row]) -> list[Row]:
    return [row for row in rows if any(map(text_of, row))]


def find_heading(head: list[Row], roles: Roles, options: ReadOptions) -> Heading:
    if options.layout == "no_header":
        return _without_header(filled_rows(head), roles)
    place, _ = roles.find_header(head)
    labels = labels_of(head[place])
    # One known name may be a cell that happens to say Item.
    known = {role for role in roles.all for label in labels if rank(role, label) is not None}
    is_known = len(known) > 1 or known.issuperset(roles.required)
    if not (options.layout or is_known) and looks_like_data(head[place], filled_rows(head[place + 1 :])):
        cells = ", ".join(repr(shown(cell)) for cell in head[place][:4])
        cause = (
            f"The file seems to have no header row: row {place + 1} holds {cells}, like the rows below it."
        )
        choices = ["no_header", "baskets", "lines"] if "order" in roles.required else ["no_header", "lines"]
        raise ask("missing_column", cause, "layout", choices)
    return Heading(place, len(labels), labels, roles)


def _without_header(rows: list[Row], roles: Roles) -> Heading:
    """A few columns are taken in their usual sequence. More are asked about."""
    labels = labels_of([""] * max(map(len, rows)))
    free = [label for label in labels if label not in roles.named.values()]
    free = [label for label in free if any(values_at(labels.index(label), rows))]
    guessed = {}
    if "date" in roles.all and "date" not in roles.named:
        dates = [label for label in free if mostly(is_written_date, values_at(labels.index(label), rows))]
        if len(dates) == 1:
            guessed["date"] = dates[0]
            free.remove(dates[0])
    wanted = [role for role in ("order", "sku", "quantity") if role in roles.all and role not in roles.named]
    if len(free) <= len(wanted):
        guessed |= zip(wanted, free, strict=False)
    taken = ", ".join(f"{label} as the {role}" for role, label in guessed.items())
    notes = (f"Without a header, these were assumed: {taken}.",) if guessed else ()
    return Heading(-1, len(labels), labels, replace(roles, named={**roles.named, **guessed}), notes=notes)
