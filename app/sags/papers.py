"""The papers' tables, as they ship in paper_tables/."""

import csv
import math
from functools import cache
from pathlib import Path
from typing import Any

from app.base.problems import Problem
from app.sags.values import Reply

_FOLDER = Path(__file__).with_name("paper_tables")
CREDITS = {
    "oguchi": "Takashi Oguchi (1995), 高速道路サグにおける渋滞の発生と道路線形との関係",
    "muto": "Keisuke Muto, Makoto Kasai and Shintaro Terabe, "
    "階層ベイズ法を用いた渋滞定着確率推定に関する分析",
    "decomposition": "Kasai, Otsuki and Terabe (2015), "
    "縦断線形による車頭時間変動の影響を評価する階層ベイズ型季節調整法の改良",
    "headway": "Kasai, Otsuki and Terabe (2014), "
    "単路部交通流の特性を抽出するための車頭時間ダイナミクスモデル",
}
_PROVENANCE = (
    "Transcribed from an OCR copy. A column that ends in _printed is as that copy reads. "
    "Corrections, derived columns, doubtful flags and notes are model-labelled."
)
# The model, the paper's table numbers, and the file.
_TABLES = {
    "oguchi-sags": ("oguchi", "1", "oguchi1995_table1_sags"),
    "oguchi-min-radius": ("oguchi", "2", "oguchi1995_table2_min_radius"),
    "oguchi-min-length": ("oguchi", "3", "oguchi1995_table3_min_length"),
    "oguchi-design-length": ("oguchi", "4", "oguchi1995_table4_design_length"),
    "oguchi-applied-curves": ("oguchi", "5", "oguchi1995_table5_applied_curves"),
    "oguchi-factors": ("oguchi", "6", "oguchi1995_table6_factors"),
    "muto-events": ("muto", "1-4", "muto_tables1_4_events"),
    "muto-hyperparameters": ("muto", "5", "muto_table5_hyperparameters"),
    "kasai-hyperparameters": ("decomposition", "1-3", "kasai2015_tables1_3_hyperparameters"),
}


class PaperTableEntry(Reply):
    name: str
    model: str
    table_numbers: str
    credit: str
    provenance: str


class PaperTables(Reply):
    tables: list[PaperTableEntry]


class PaperTable(PaperTableEntry):
    """A dash in the paper is null, and so is the radius of a straight (`inf` in the CSV)."""

    rows: list[dict[str, int | float | str | None]]


def catalogue() -> PaperTables:
    return PaperTables(tables=[_entry(name) for name in _TABLES])


def paper_table(name: str) -> PaperTable:
    entry = _entry(name)
    rows = [{k: None if v == math.inf else v for k, v in row.items()} for row in rows_of(name)]
    return PaperTable.of(entry, rows=rows)


def credited_rows(name: str) -> list[list[object]]:
    """For a CSV file, which carries its credit in a last column."""
    entry, rows = _entry(name), rows_of(name)
    source = f"{entry.credit}, Table {entry.table_numbers}. {entry.provenance}"
    return [[*rows[0], "source"], *([*row.values(), source] for row in rows)]


@cache
def rows_of(name: str) -> list[dict[str, Any]]:
    with (_FOLDER / f"{_TABLES[name][2]}.csv").open(encoding="utf-8", newline="") as file:
        return [{key: _value(cell) for key, cell in row.items()} for row in csv.DictReader(file)]


def _entry(name: str) -> PaperTableEntry:
    if name not in _TABLES:
        raise Problem(
            "There is no such table. There are: %(known)s.",
            status=404,
            field="name",
            known=", ".join(_TABLES),
        )
    model, numbers, _ = _TABLES[name]
    return PaperTableEntry(
        name=name, model=model, table_numbers=numbers, credit=CREDITS[model], provenance=_PROVENANCE
    )


def _value(cell: str) -> int | float | str | None:
    try:
        return int(cell) if cell.isdecimal() else float(cell)
    except ValueError:
        return cell or None
