"""The several roads that one table may hold."""

from itertools import pairwise

import numpy as np

from app.base.files.spelling import listed
from app.base.files.table import Table
from app.base.files.titles import PLAIN_DIRECTIONS
from app.sags.columns import other_columns
from models.arrays import Indices, Series
from models.errors import InputError

_MOST_ROADS = 12


def roads_in(table: Table, station_m: Series) -> dict[tuple[str, ...], Indices]:
    """The rows of each profile, under the names that tell it from the others."""
    is_one_run, labels = _is_one_run(station_m), []
    if len(table.sources) > 1:
        labels.append([table.source_of(row).name for row in range(len(table))])
    for name in filter(table.__contains__, ("road", "direction")):
        # A name is often written only in the first of its rows.
        last_named = np.maximum.accumulate(np.arange(len(table)) * ~table.is_blank(name))
        texts = table.where(last_named).texts(name)
        # Along one run of stations, names may be those of its parts, or of its bends' directions.
        is_mixed = sum(one != other for one, other in pairwise(texts)) >= len(set(texts))
        names_roads = name == "road" or table.matches(name, f"({PLAIN_DIRECTIONS})?").all()
        if len(set(texts)) > 1 and (not is_one_run or (is_mixed and names_roads)):
            labels.append(texts)
    rows: dict[tuple[str, ...], list[int]] = {}
    for row in range(len(table)):
        rows.setdefault(tuple(label[row][:100] for label in labels), []).append(row)
    for own in rows.values():
        _refuse_unread_roads(table.where(np.array(own)), station_m[own])
    alone = (table.source_of(0).name,) * bool(table.source_of(0).name)
    return {names or alone: np.array(each) for names, each in rows.items()}


def _refuse_unread_roads(table: Table, station_m: Series) -> None:
    """Two roads must not pass for one whose stations restart, or are out of order."""
    unread = [*filter(table.__contains__, ["label"]), *other_columns(table)]
    for name in () if _is_one_run(station_m) else unread:
        if not 1 < len(found := table.distinct(name)) <= _MOST_ROADS:
            continue
        roads = sorted((station_m[table.holds(name, [text])] for text in found), key=np.min)
        overlap = any(after.min() < np.median(before) for before, after in pairwise(roads))
        if overlap and all(len(road) > 2 and _is_one_run(road) for road in roads):
            raise InputError(
                "“%(column)s” splits the rows into roads that share stations: %(found)s. Call it "
                "“road”, or remove it if they are parts of one road whose stations restart.",
                column=table.columns[name].title,
                found=listed(found),
            )


def _is_one_run(station_m: Series) -> bool:
    steps_m = np.diff(station_m)
    return bool((steps_m > 0).all() or (steps_m < 0).all())
