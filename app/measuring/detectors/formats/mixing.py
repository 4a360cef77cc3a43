"""Two roads, or two lanes, must not become one because nothing that was read tells them apart."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from app.base.files.table import Table
from app.measuring.detectors.formats.placing import distinct
from app.measuring.detectors.formats.rows import DAY_S, Columns, Rows
from models.arrays import Indices, Series
from models.detectors.readings import FASTEST_KMH, Readings
from models.errors import InputError, Message

# By the name of each, the posts of stations that a file sets apart from the others.
Groups = dict[str, Series]

# These explain by themselves why neighbours differ.
_OF_THE_ROAD = re.compile("(?i)lanes|limit|speed|車線数|規制|速度")
_FEWEST_TURNS, _MOST_INTERVALS = 3, 5000
_LEAST_GAP, _LEAST_RATIO = 0.1, 1.5


def groups_in(table: Table, km: Series) -> Groups:
    found: Groups = {}
    for cells in (each for each in table.labels if not _OF_THE_ROAD.search(each.title)):
        posts = {text: np.unique(km[cells.holds([text])]) for text in cells.distinct}
        found |= _if_apart({f"{cells.title} {text}".strip(): posts[text] for text in posts})
    return found


def groups_of(files: Sequence[Rows]) -> Groups:
    if len(files) < 2:
        return {}
    posts = {np.unique(rows.columns.km).tobytes(): rows.upload.name for rows in files}
    return _if_apart({name: np.frombuffer(each) for each, name in posts.items()})


def check_one_road(readings: Readings, groups: Mapping[str, Series]) -> None:
    """On one road, a station is no less like its neighbour than like one that is farther off."""
    for name, posts in groups.items():
        is_in = np.isin(readings.km, posts.round(3))
        turns = np.flatnonzero(np.diff(is_in))
        if len(turns) < _FEWEST_TURNS:
            continue
        step = len(readings.starts_min) // _MOST_INTERVALS | 1
        is_sound = (readings.speed_kmh[::step] > 0) & (readings.speed_kmh[::step] <= FASTEST_KMH)
        for values in (readings.flow_vph[::step], readings.speed_kmh[::step]):
            sound = np.where(is_sound, values, np.nan)
            # From each turn to the next station, and to the next of its own group.
            across, within = _gap(sound, turns, turns + 1), _gap(sound, turns[:-1], turns[1:] + 1)
            if across > _LEAST_GAP and across > _LEAST_RATIO * within:
                raise InputError(
                    "The stations of “%(name)s” lie among the others, but have other traffic. "
                    "If they are of another direction or road, say so in a column “direction”.",
                    field="file",
                    name=name[:100],
                )


def check_no_unread_parts(table: Table, columns: Columns) -> None:
    """Rows of one station and time would be averaged, though a column or sheet tells them apart."""
    if not (labels := table.labels):
        return
    clashes = distinct(columns)[1] & np.isfinite(columns.km)
    # Where the clocks go back, one hour of the day does come twice.
    if len(np.unique(columns.clock_s[clashes] % DAY_S // 3600)) < 2:
        return
    for cells in labels:
        apart = columns._replace(part=columns.part * len(cells.texts) + cells.codes)
        if not (distinct(apart)[1] & clashes).any():
            reason = Message(
                "Rows of the same station and time differ by “%(name)s”. If they are lanes, "
                "classes of vehicle or directions, name them in a column “lane”, “class” or "
                "“direction”. Otherwise keep one of each.",
                name=cells.title or cells.text(int(clashes.argmax())),
            )
            raise table.upload.error(reason)


def _if_apart(groups: Groups) -> Groups:
    """Only if no station is in two of them."""
    every = np.concatenate([[], *groups.values()])
    every = every[np.isfinite(every)]
    return groups if len(groups) > 1 and len(np.unique(every)) == len(every) else {}


def _gap(values: Series, ones: Indices, others: Indices) -> float:
    """How much pairs of stations usually differ, as a share of their mean. NaN if unknown."""
    one, other = values[:, ones], values[:, others]
    gaps, sums = np.nansum(np.abs(one - other), axis=0), np.nansum(one + other, axis=0)
    return float(np.median(2 * gaps[sums > 0] / sums[sums > 0])) if (sums > 0).any() else np.nan
