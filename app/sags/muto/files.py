"""Observed events and a road's sags, from files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from app.base.files.reader import Column, missing_columns, read_table
from app.base.files.rows import without_totals
from app.base.files.spelling import BadCell, listed, squeezed
from app.base.files.table import Table
from app.base.files.titles import DIRECTION
from app.base.files.upload import Upload
from app.sags import limits
from app.sags.alignments.alignment import AlignmentOptions
from app.sags.alignments.point_titles import BY_DIRECTION, POINT_COLUMNS
from app.sags.alignments.reader import is_design_file, read_alignments
from app.sags.columns import fullest_header, in_file, read_every_sheet
from app.sags.muto.sag_table import DERIVED_FROM, MAIN_FEATURES, MEASURED, SagTable, with_derived
from models.arrays import Series
from models.errors import InputError, Message
from models.sags.screening import Direction, concave_bends, is_real_sag

_SETTLED = Column("settled", "settled?|定着")
_EVENT = Column("event", "event(id|name)?|事象|イベント", required=False, groups=True)
_NAME = Column(
    "name",
    "name|(sag|site|location)(name|id)?|名称|(地点|箇所|サグ)名?",
    False,
    "(sag|サグ).*|site|名称",
)
_PLACE = Column(
    "place", "kilopost(km)?|kp|km|milepost|(station|chainage)(m)?|キロポスト|測点", False
)
_OTHER_TITLES = {
    "uphill_index": "上り坂勾配度|勾配度",
    "upstream_grade_pct": "上流側?(縦断)?勾配|gradein(pct)?|upstreamgrade",
    "downstream_grade_pct": "下流側?(縦断)?勾配|gradeout(pct)?|downstreamgrade",
    "grade_change_rate_pct_per_100m": "(縦断)?勾配変化率(100m)?",
    "diverge_distance_km": "分岐距離(km)?",
}
_GRADES = ("uphill_index", "upstream_grade_pct", "downstream_grade_pct", "grade_diff_pct")
_CURVATURES = ("abs_curvature_per_m", "left_curvature_per_m", "right_curvature_per_m")
_LARGEST = dict.fromkeys(_GRADES, 40) | {"uphill_index": 20} | dict.fromkeys(_CURVATURES, 0.1)
# Grades that are all smaller are fractions, as a spreadsheet stores 2 % as 0.02.
_LARGEST_FRACTION = 0.1
_YES = ("1", "yes", "y", "true", "○", "〇", "◯", "定着", "はい")
_NO = ("0", "no", "n", "false", "×", "✕", "不定着", "いいえ")
_ARROWS: dict[Direction, str] = {"increasing": "→", "decreasing": "←"}
_PARTS_OF_A_NAME = ("sheet", "event", "name", "place", "direction")
_NO_FEATURES = (*_PARTS_OF_A_NAME, "settled")


def read_events(upload: Upload, wanted: Sequence[str]) -> SagTable:
    """A row for each sag that a queue's head reached. Any column may be a feature."""
    with in_file(upload):
        table = _read(upload, [_SETTLED, _EVENT, _NAME, _PLACE], wanted)
        if "event" not in table and len(table.sources) > 1:
            table = table.with_sheets_as("event", lambda source: source.name)
            upload.note(Message("Each sheet was taken as one event."))
        events = table.values("event", str) if "event" in table else []
        settled = np.array(table.values("settled", _flag), float)
        return SagTable(_names(table), _features(table, wanted), settled, events).having(wanted)


def read_road(
    upload: Upload, wanted: Sequence[str], options: AlignmentOptions, warnings: list[Message]
) -> SagTable:
    """A table with a row for each sag, or an alignment, whose sags are taken both ways."""
    with in_file(upload, *AlignmentOptions.model_fields):
        if is_design_file(upload) or _is_point_table(upload):
            return _sags(upload, options, warnings).having(wanted)
        refuse_alignment_options(options)
        table = _read(upload, [_NAME, _PLACE, DIRECTION], wanted)
        if len(table.sources) > 1:
            table = table.with_sheets_as("sheet", lambda source: source.name)
        found = SagTable(_names(table), _features(table, wanted)).having(wanted)
        return _real_sags(found, warnings)


def refuse_alignment_options(options: AlignmentOptions) -> None:
    for name in AlignmentOptions.model_fields:
        if getattr(options, name):
            raise InputError("This applies only to an alignment. Leave it out.", field=name)


def _feature_column(name: str) -> Column:
    pattern = "|".join(filter(None, [re.escape(squeezed(name)), _OTHER_TITLES.get(name)]))
    return Column(name, pattern, required=False)


def _read(upload: Upload, columns: list[Column], wanted: Sequence[str]) -> Table:
    names = dict.fromkeys([*MAIN_FEATURES, *MEASURED, *wanted])
    features = [_feature_column(name) for name in names if name not in _NO_FEATURES]
    # One known title alone is no header, and what the file then lacks is the features.
    if wanted and not (header := fullest_header(upload, [*columns, *features])).names:
        sources = (source for name in wanted for source in DERIVED_FROM.get(name, [name]))
        raise missing_columns(upload, [columns[0].name, *sources], header.unread)
    table = read_every_sheet(upload, [*columns, *features])
    table = without_totals(table, "event", "name", "place")
    limits.check_count(len(table), limits.SAGS, Message("sags"))
    return table


def _features(table: Table, wanted: Sequence[str]) -> dict[str, Series]:
    """A column with an empty cell is left out, unless what was asked for rests on it."""
    found, needed = {}, set(wanted)
    for name in needed - table.columns.keys():
        needed.update(DERIVED_FROM.get(name, ()))
    for name in (name for name in table.columns if name not in _NO_FEATURES):
        if name in needed:
            table.require(name)
        if table.is_blank(name).any():
            title = table.columns[name].title
            table.upload.note(
                Message("“%(column)s” has empty cells, and is not used.", column=title)
            )
        else:
            found[name] = _numbers(table, name)
    return with_derived(found)


def _numbers(table: Table, name: str) -> Series:
    """A cell may repeat the unit that ends the feature's name, but give no other."""
    title, most = table.columns[name].title, _LARGEST.get(name, 1e9)
    unit = {"km": "km", "m": "m"}.get(name.rpartition("_")[2], "%")
    if name not in _GRADES:
        return table.numbers(name, low=-most, high=most, unit=unit)
    is_marked = table.matches(name, ".*%").all()
    said = title + table.source_of(0).caption * (not is_marked and "%" not in title)
    if "‰" in said or table.matches(name, ".*‰").all():
        table.upload.note(Message("“%(column)s” was read in %(unit)s.", column=title, unit="‰"))
        return table.numbers(name, low=-10 * most, high=10 * most, unit="‰") / 10
    values = table.numbers(name, low=-most, high=most, unit=unit)
    if not is_marked and 0 < np.abs(values).max() < _LARGEST_FRACTION:
        raise InputError(
            "“%(column)s” is not in per cent. Write 2 %% as 2, not as 0.02.", column=title
        )
    return values


def _real_sags(found: SagTable, warnings: list[Message]) -> SagTable:
    """Where a list gives both grades, they show which of its rows are crests or slight bends."""
    if not {"upstream_grade_pct", "downstream_grade_pct"} <= found.features.keys():
        return found
    grades_pct = found.matrix(["upstream_grade_pct", "downstream_grade_pct"]).tolist()
    is_sag = np.array([is_real_sag(into, round(out - into, 6)) for into, out in grades_pct])
    if others := listed(compress(found.names, ~is_sag)):
        fact = Message(
            "By their grades, these are no sags, and were not ranked: %(names)s. "
            "A falling grade must be negative.",
            names=others,
        )
        warnings.append(fact)
    features = {name: values[is_sag] for name, values in found.features.items()}
    return SagTable(list(compress(found.names, is_sag)), features)


def _names(table: Table) -> list[str]:
    if "name" in table:
        table.require_legible("name")
    columns = [table.texts(name) for name in _PARTS_OF_A_NAME if name in table]
    rows = zip(table.row_numbers.tolist(), *columns, strict=True)
    return [" ".join(filter(None, parts))[:200] or str(number) for number, *parts in rows]


def _flag(text: str) -> bool:
    word = re.sub(r"([.,]0+)?(e[+-]?0+)?$", "", text.lower())
    if word not in _YES + _NO:
        raise BadCell("“%(text)s” is neither 1 nor 0.", text=text[:40])
    return word in _YES


def _is_point_table(upload: Upload) -> bool:
    """A list of sags may give their stations and elevations too, but it gives each one's climb."""
    climbs = [_feature_column(name) for name in ("uphill_index", "downstream_grade_pct")]
    header = fullest_header(upload, [*POINT_COLUMNS, *climbs], [BY_DIRECTION])
    if "elevation_m" not in header.names or "uphill_index" in header.names:
        return False
    if "downstream_grade_pct" not in header.names:
        return True
    # A report of PVIs has a “Grade out” too, but none after the road's end.
    table = read_table(replace(upload, notes=[]), [*POINT_COLUMNS, *climbs], wide=[BY_DIRECTION])
    grades = table.columns["downstream_grade_pct"]
    return "out" in grades.title.lower() and bool(grades.matches("[0.,% ]*")[-1])


def _sags(upload: Upload, options: AlignmentOptions, warnings: list[Message]) -> SagTable:
    read = read_alignments(upload, options)
    warnings += read.warnings
    found = [
        (f"{each.name * (len(read.found) > 1)} {bend.station_m:.0f} m {arrow}".strip(), bend)
        for each in read.found
        for way, arrow in _ARROWS.items()
        for bend in concave_bends(each.profile, way)
    ]
    if gentle := listed(name for name, bend in found if not bend.is_sag):
        upload.note(Message("Bends that are too gentle to rank: %(names)s.", names=gentle))
    found = [(name, bend) for name, bend in found if bend.is_sag]
    if not found:
        warnings.append(Message("The profile has no sag to rank."))
    features = {
        "upstream_grade_pct": [bend.grade_in_pct for _, bend in found],
        "downstream_grade_pct": [bend.grade_out_pct for _, bend in found],
        "grade_diff_pct": [bend.factors.grade_diff_pct for _, bend in found],
        "curve_length_m": [bend.curve_length_m for _, bend in found],
    }
    columns = {name: np.array(values) for name, values in features.items()}
    return SagTable([name for name, _ in found], with_derived(columns))
