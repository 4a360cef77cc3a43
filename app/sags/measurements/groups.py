"""Rows that must not be pooled: two days, sites or conditions, under whatever title."""

import re
from itertools import pairwise

import numpy as np

from app.base.files.choosing import one_of
from app.base.files.part_names import VEHICLES
from app.base.files.spelling import listed, squeezed
from app.base.files.table import Table
from app.base.files.titles import words_of
from app.sags.columns import other_columns
from app.sags.measurements.clocks import readings
from models.arrays import Indices, Series
from models.errors import InputError

# Vehicles that differ in these still follow each other.
_OF_A_VEHICLE = re.compile(
    r"\b(class|length|width|height|mass|weight|axles|make|model|colou?r|sex|gender|age|role|size"
    r"|acc|powertrain|(veh|vehicle|car|object|agent) (type|category)|type of vehicle)\b|^type$"
    r"|車種|車[長幅高]|全[長幅]|重量|性別|年[齢代]"
)
_KINDS_OF_VEHICLE = f"{VEHICLES}|human|manual|acc|av|automated"
_PART_OF_A_TIME = re.compile("(?i)min(ute)?|ms(ec)?|milliseconds?|時|分|ミリ秒")
_ALWAYS_APART = re.compile(
    "(sheet|date|site|run|trial|course|condition|走行|コース|条件)(id|no|number|name|番号|名)?"
)


def chosen_group(table: Table, wanted: str) -> Table:
    """The rows that have this value, in a column that splits them if there is one."""
    holding = [n for n in _names(table) if group_key(wanted) in map(group_key, table.distinct(n))]
    if not holding:
        raise InputError("Nothing in this file fits this option. Leave it out.", field="group")
    name = max(holding, key=lambda name: _splits(table, name))
    return one_of(table, name, wanted, field="group", key=group_key)[0]


def check_one_group(table: Table) -> None:
    for name in _names(table):
        # Headways need no common clock, so their runs may be of different dates.
        is_exempt = name == "date" and "headway_s" in table and not has_namesakes(table, name)
        if not is_exempt and _splits(table, name):
            if _PART_OF_A_TIME.fullmatch(title := table.columns[name].title):
                raise InputError(
                    "“%(column)s” seems to be a part of the time. Give the time in one column.",
                    column=title,
                )
            raise InputError(
                "In %(file)s, “%(column)s” splits the rows into groups: %(found)s. "
                "Say which to read. If they belong together, remove what tells them apart.",
                field="group",
                file=table.upload.name,
                column=title,
                found=listed(filter(None, table.distinct(name)), 20),
            )


def group_key(text: str) -> str:
    """The same for 01, 1 and 1.0, but not for -1."""
    return "-" * text.startswith("-") + squeezed(re.sub(r"^0+(?=\d)|(?<=\d)[.,]0+$", "", text))


def has_namesakes(table: Table, name: str) -> bool:
    """Whether a vehicle's times or places come again, under another value of a column."""
    record = ["vehicle", _clock(table) or "position_m"]
    if len(_distinct(table, *record, name)[0]) > 1.2 * len(_distinct(table, *record)[0]):
        return True
    rows = np.argsort(owners := table.columns["vehicle"].codes, kind="stable")
    is_same = np.diff(owners[rows]) == 0
    is_change = is_same & (np.diff(table.columns[name].codes[rows]) != 0)
    if not (is_change.any() and _clock(table)):
        return False
    return np.array_equal(is_change, is_same & (np.diff(_time_s(table)[rows]) < 0))


def _names(table: Table) -> list[str]:
    return [*filter(table.__contains__, ("sheet", "site", "date")), *other_columns(table)]


def _splits(table: Table, name: str) -> bool:
    """Whether the column sorts the vehicles into groups, or tells namesakes apart."""
    title = name if name in ("date", "site") else table.columns[name].title
    table = table.where(~table.is_blank(name))
    texts, (owners, groups) = table.distinct(name), _distinct(table, "vehicle", name)
    if len(texts) < 2 or 2 * len(owners) > len(table):
        return False
    if _OF_A_VEHICLE.search(words_of(title)) or table.matches(name, _KINDS_OF_VEHICLE).all():
        return has_namesakes(table, name)
    is_loyal = np.bincount(owners)[owners] == 1
    if _ALWAYS_APART.fullmatch(squeezed(title)):
        has_groups = len(groups) > len(texts)
    else:
        has_crowds = (np.bincount(groups[is_loyal]) > 1).sum() > 1
        has_groups = has_crowds and 2 * is_loyal.sum() > len(set(owners))
    # Hours or files that follow each other, with vehicles across their joints, are one record.
    are_apart = has_groups and (is_loyal.all() or _overlap(table, name))
    return are_apart or has_namesakes(table, name)


def _overlap(table: Table, name: str) -> bool:
    if not _clock(table):
        return True
    order = np.argsort(codes := table.columns[name].codes)
    groups = np.split(_time_s(table)[order], np.flatnonzero(np.diff(codes[order])) + 1)
    spans = sorted((each.min(), each.max()) for each in groups)
    return any(after[0] < before[1] for before, after in pairwise(spans))


def _clock(table: Table) -> str:
    return next(filter(table.__contains__, ("time_s", "frame")), "")


def _time_s(table: Table) -> Series:
    return np.nan_to_num(next(readings(table, _clock(table))).time_s)


def _distinct(table: Table, *names: str) -> tuple[Indices, ...]:
    """The columns' codes, once for each combination of them."""
    columns = [table.columns[name] for name in names]
    sizes = [len(cells.texts) for cells in columns]
    keys = np.ravel_multi_index([cells.codes for cells in columns], sizes)
    return np.unravel_index(np.unique(keys), sizes)
