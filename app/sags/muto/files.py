"""Observed events and a road's sags, from files."""

import re
from collections.abc import Sequence

import numpy as np

from app.base.files.reader import Column, read_table
from app.base.files.spelling import BadCell, squeezed
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.sags import limits
from app.sags.alignments.pvi_table import PVI_COLUMNS
from app.sags.alignments.reader import read_alignments
from app.sags.alignments.safe_xml import is_xml
from app.sags.columns import in_file
from app.sags.muto.sag_table import MAIN_FEATURES, MEASURED, SagTable, with_derived
from models.arrays import Series
from models.errors import InputError, Message
from models.sags.screening import Bend, concave_bends

_SETTLED = Column("settled", "settled?|定着")
_EVENT = Column("event", "event(id|name)?|事象|イベント", required=False)
_NAME = Column("name", "name|sag(name|id)?|site|名称|地点名?|サグ", required=False)
_PLACE = Column("place", "kilopost(km)?|kp|km|station(m)?|キロポスト|測点", required=False)
_IN_JAPANESE = {
    "uphill_index": "上り坂勾配度|勾配度",
    "downstream_grade_pct": "下流側?(縦断)?勾配",
    "grade_change_rate_pct_per_100m": "(縦断)?勾配変化率(100m)?",
    "diverge_distance_km": "分岐距離(km)?",
}
_YES, _NO = (
    ("1", "yes", "y", "true", "○", "定着", "はい"),
    ("0", "no", "n", "false", "×", "不定着", "いいえ"),
)


def read_events(upload: Upload, wanted: Sequence[str]) -> SagTable:
    """A row for each sag that a queue's head reached. Any column may be a feature."""
    with in_file(upload):
        table = _read(upload, [_SETTLED, _EVENT, _NAME, _PLACE], wanted)
        events = table.values("event", str) if "event" in table else []
        settled = np.array(table.values("settled", _flag), float)
        return _having(SagTable(_names(table), _features(table, wanted), settled, events), wanted)


def read_road(upload: Upload, wanted: Sequence[str]) -> SagTable:
    """A table with a row for each sag, or an alignment, whose bends are taken both ways."""
    with in_file(upload):
        if is_xml(upload) or _is_pvi_table(upload):
            return _having(_bends(upload), wanted)
        table = _read(upload, [_NAME, _PLACE], wanted)
        return _having(SagTable(_names(table), _features(table, wanted)), wanted)


def _read(upload: Upload, columns: list[Column], wanted: Sequence[str]) -> Table:
    for name in dict.fromkeys([*MAIN_FEATURES, *MEASURED, *wanted]):
        pattern = "|".join(filter(None, [re.escape(squeezed(name)), _IN_JAPANESE.get(name)]))
        columns = [*columns, Column(f"x:{name}", pattern, required=False)]
    table = read_table(upload, columns)
    limits.check_count(len(table), limits.SAGS, Message("sags"))
    return table


def _features(table: Table, wanted: Sequence[str]) -> dict[str, Series]:
    """A column with an empty cell is left out, unless it was asked for."""
    found = {}
    for column in (name for name in table.columns if name.startswith("x:")):
        if column[2:] in wanted:
            table.require(column)
        if not table.is_blank(column).any():
            found[column[2:]] = table.numbers(column, low=-1e9, high=1e9, unit="%|k?m")
    return with_derived(found)


def _having(sags: SagTable, wanted: Sequence[str]) -> SagTable:
    sags.matrix(wanted)
    return sags


def _names(table: Table) -> list[str]:
    columns = [table.texts(name) for name in ("event", "name", "place") if name in table]
    rows = zip(table.row_numbers.tolist(), *columns, strict=True)
    return [" ".join(filter(None, parts))[:200] or str(number) for number, *parts in rows]


def _flag(text: str) -> bool:
    word = re.sub(r"[.,]0+$", "", text.lower())
    if word not in _YES + _NO:
        raise BadCell("“%(text)s” is neither 1 nor 0.", text=text[:40])
    return word in _YES


def _is_pvi_table(upload: Upload) -> bool:
    try:
        read_table(upload, PVI_COLUMNS)
    except InputError:
        return False
    return True


def _bends(upload: Upload) -> SagTable:
    """→ is towards higher stations."""
    alignments = read_alignments(upload, None, None).found
    found: list[tuple[str, Bend]] = [
        (f"{each.name if len(alignments) > 1 else ''} {bend.station_m:.0f} m {arrow}".strip(), bend)
        for each in alignments
        for bends, arrow in [
            (concave_bends(each.profile, "increasing"), "→"),
            (concave_bends(each.profile, "decreasing"), "←"),
        ]
        for bend in bends
    ]
    if not found:
        raise InputError("The profile has no concave bend.")
    features = {
        "upstream_grade_pct": [bend.grade_in_pct for _, bend in found],
        "downstream_grade_pct": [bend.grade_out_pct for _, bend in found],
        "grade_diff_pct": [bend.factors.grade_diff_pct for _, bend in found],
        "curve_length_m": [bend.curve_length_m for _, bend in found],
    }
    columns = {name: np.array(values) for name, values in features.items()}
    return SagTable([name for name, _ in found], with_derived(columns))
