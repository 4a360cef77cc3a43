"""The several roads that one table may hold."""

from itertools import pairwise

import numpy as np

from app.base.files.table import Table
from app.base.files.titles import PLAIN_DIRECTIONS
from models.arrays import Indices, Series


def roads_in(table: Table, station_m: Series) -> dict[tuple[str, ...], Indices]:
    """The rows of each profile, under the names that tell it from the others."""
    steps_m = np.diff(station_m)
    is_one_run = (steps_m > 0).all() or (steps_m < 0).all()
    labels = []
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
    alone = (table.source_of(0).name,) * bool(table.source_of(0).name)
    return {names or alone: np.array(each) for names, each in rows.items()}
