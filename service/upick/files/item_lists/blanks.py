"""Rows of an item list that leave blank what another row says."""

import re
from dataclasses import replace

import numpy as np

from upick.files.table import Mask, Table
from upick.files.values.words import means

VARIANT_HINTS = ("variant_of", "line_type", "own_id")
# How ERPNext and Odoo name the columns of an item's further rows: Barcode (Barcodes), Packagings/Barcode.
_OF_FURTHER_ROWS = re.compile(r"(?i).+\(.*(barcodes|codes)\)|.+(s|_ids)/.+")


def continue_items(table: Table) -> Mask:
    """A row with nothing but a barcode belongs to the item above it. Gives those rows."""
    columns, rows = table.columns, table.every_row()
    further = [role for role in ("barcode", "barcodes") if role in columns]
    further = [role for role in further if _OF_FURTHER_ROWS.fullmatch(columns[role].name)]
    if not further:
        return np.zeros(table.size, bool)
    own = [role for role in columns if role not in further]
    starts = np.any([columns[role].filled() for role in own], axis=0)
    above = np.maximum.accumulate(np.where(starts, rows, 0))
    continued: Mask = np.any([columns[role].filled() for role in further], axis=0) & ~starts
    continued &= columns["sku"].filled()[above]
    for role in own:
        columns[role] = replace(columns[role], codes=columns[role].codes[np.where(continued, above, rows)])
    return continued


def inherit_weights(table: Table) -> Mask:
    """In WooCommerce, a variation without a weight has its parent's. Gives those rows.

    The row's type must say so, since in a bill of material the parent is the whole assembly.
    """
    hints, weights = table.hints, table.columns.get("weight")
    if weights is None or "variant_of" not in hints or "line_type" not in hints:
        return np.zeros(table.size, bool)
    skus, ids = table.columns["sku"].as_text(), [column.as_text() for column in hints.get("own_id", ())]
    weighed = np.flatnonzero(weights.filled()).tolist()
    rows = {f"id:{column[row]}": row for column in ids for row in weighed}
    rows |= {skus[row]: row for row in weighed if skus[row]}
    named = hints["variant_of"][0].as_text()
    parents = named.spread((rows.get(cell, -1) for cell in named.cells), np.int64)
    is_variant = hints["line_type"][0].where(lambda cell: means(cell, "variation"))
    heirs: Mask = is_variant & (parents >= 0) & ~weights.filled()
    table.columns["weight"] = replace(weights, codes=np.where(heirs, weights.codes[parents], weights.codes))
    return heirs
