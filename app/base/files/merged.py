"""Cells that stand for the one above: ditto marks, and what a CSV file keeps of merged cells."""

import numpy as np

from app.base.files.table import Table
from models.errors import Message

_DITTO = ("〃", "同上", "′′", "ditto", "Ditto")
# Fewer empty cells than this are more likely to be mistakes.
_LEAST_EMPTY_SHARE = 0.25


def filled_down(table: Table, name: str) -> Table:
    """Empty cells are filled only where the column never repeats a value by writing it again."""
    cells = table.columns[name]
    if {"", *_DITTO}.isdisjoint(cells.texts) or not len(table):
        return table
    is_ditto, is_empty = table.holds(name, _DITTO), table.is_blank(name)
    is_written_again = (np.diff(cells.codes) == 0) & ~(is_ditto | is_empty)[1:]
    is_merged = is_empty.mean() >= _LEAST_EMPTY_SHARE and not is_written_again.any()
    repeats = is_ditto | (is_empty & is_merged)
    if repeats[0] or not repeats.any():
        return table
    fact = Message("Cells of “%(column)s” were filled in from the row above.", column=cells.title)
    table.upload.note_for_all(fact)
    above = np.maximum.accumulate(np.arange(len(table)) * ~repeats)
    return table.with_columns({name: cells.where(above)})
