"""From rows in any order, with repeats and local times, to readings on a grid."""

import datetime as dt
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from app.measuring.detectors.formats.pooling import all_lanes
from app.measuring.detectors.formats.rows import DAY_S, EPOCH, Columns, Rows
from models.arrays import Indices, Mask
from models.detectors.readings import Readings
from models.errors import InputError, Message

# Shorter intervals hold too few vehicles for a flow-density plot, and are pooled.
_STEPS_MIN = (5, 6, 10, 12, 15, 20, 30, 60)
_INTERVALS_S = np.array([10, 15, 20, 30, 60, 120, 150, 180, 240, *(60 * n for n in _STEPS_MIN)])
_QUARTER_HOUR_S = 900
_FEWEST_CLASHES, _MOST_CLASHES = 4, 0.3


def interval_of(columns: Columns) -> int | None:
    """The commonest time from one reading to the next, at the station that has most."""
    posts, counts = np.unique(columns.km, return_counts=True)
    gaps = np.diff(np.unique(columns.clock_s[columns.km == posts[counts.argmax()]]))
    if not len(gaps):
        return None
    nearest = np.abs(np.log(gaps[:, None] / _INTERVALS_S)).argmin(axis=1)
    fits = np.abs(gaps / _INTERVALS_S[nearest] - 1) < 0.1
    return int(_INTERVALS_S[np.bincount(nearest[fits]).argmax()]) if fits.any() else None


def step_min_for(interval_s: int) -> int:
    return next((n for n in _STEPS_MIN if 60 * n % interval_s == 0), 60)


def placed(rows: Rows, zone: ZoneInfo | None) -> tuple[Readings, int, list[Message]]:
    """The readings, the number of distinct rows, and notes. Without a zone, clocks never change."""
    interval_s = rows.interval_s or interval_of(rows.columns) or rows.flow_per_s
    if interval_s is None or interval_s > 3600:
        raise InputError("The times show no regular interval of an hour or less.", field="file")
    step_min = step_min_for(interval_s)
    columns = rows.started(interval_s)
    keep, is_second = distinct(columns)
    if not keep.all():
        columns, is_second = columns.where(keep), is_second[keep]
    count, skipped = len(columns.km), 0
    if zone:
        columns, is_second, skipped = in_utc(columns, is_second, zone)
    if not len(columns.km):
        raise InputError("There are no rows of data.", field="file")
    _refuse_hidden_parts(columns, is_second)

    flow_vph = np.clip(columns.flow, -1e6, 1e6) * (3600 / (rows.flow_per_s or interval_s))
    starts_min = _starts_min(columns.clock_s, interval_s, step_min)
    columns = columns._replace(flow=flow_vph, speed_kmh=np.clip(columns.speed_kmh, -1e6, 1e6))
    readings = all_lanes(columns, starts_min, step_min)
    is_summed = columns.part.any()
    lacking = readings.present & np.isnan(readings.flow_vph) & readings.has_flow & is_summed
    off_grid = np.abs(columns.clock_s - 60 * starts_min) > 30 if interval_s == 60 * step_min else []
    counted = (
        Message("Repeated rows were counted once: %(count)s.", count=int((~keep).sum())),
        Message("Rows at times that a clock change skips were left out: %(count)s.", count=skipped),
        Message(
            "Rows that differ from another of the same station and time "
            "were averaged with it: %(count)s.",
            count=int(is_second.sum()),
        ),
        Message(
            "Rows were moved back to the start of the interval that they fall in: %(count)s.",
            count=int(np.sum(off_grid)),
        ),
        Message(
            "Readings that lack one of their lanes or classes have no flow: %(count)s.",
            count=int(lacking.sum()),
        ),
        Message(
            "Lanes or classes with vehicles but no speed took that of the others: %(count)s.",
            count=_untimed_parts(columns) if is_summed else 0,
        ),
    )
    notes = [note for note in counted if note.values["count"]]
    notes += _pooling_note(interval_s, step_min)
    return replace(readings, stated_direction=rows.direction), count, notes


def _untimed_parts(columns: Columns) -> int:
    """Where totals have the speeds, their parts need none."""
    is_timed = columns.speed_kmh > 0
    lacks_total = ~np.isin(columns.km, np.unique(columns.km[is_timed & (columns.part == 0)]))
    return int((lacks_total & (columns.part > 0) & (columns.flow > 0) & ~is_timed).sum())


def _pooling_note(interval_s: int, step_min: int) -> list[Message]:
    note = Message(
        "Readings every %(seconds)s s were pooled into intervals of %(minutes)s min.",
        seconds=interval_s,
        minutes=step_min,
    )
    return [note] if interval_s < 60 * step_min else []


def _refuse_hidden_parts(columns: Columns, is_second: Mask) -> None:
    """A few clashes are corrections. Many are parts, or roads, that nothing tells apart."""
    if not is_second.any():
        return
    # A row of speeds alone does not clash with one that adds the flow.
    keys = keys_of(columns)
    clashes = 0
    for values in (columns.flow, columns.speed_kmh):
        known = np.flatnonzero(np.isfinite(values))
        known = known[np.argsort(keys[known], kind="stable")]
        differs = (np.diff(keys[known]) == 0) & (np.diff(values[known]) != 0)
        clashes = max(clashes, int(differs.sum()))
    if clashes >= max(_FEWEST_CLASHES, _MOST_CLASHES * (~is_second).sum()):
        raise InputError(
            "%(count)s rows differ from another of the same station and time, as at %(km)s km. "
            "If they are lanes, classes of vehicle or directions, tell them apart in a column "
            "“lane”, “class” or “direction”, here or in the station file.",
            field="file",
            count=clashes,
            km=float(columns.km[is_second.argmax()]),
        )


def keys_of(columns: Columns) -> Indices:
    """Equal for rows of the same time, station and part."""
    posts, parts = np.unique(columns.km), int(columns.part.max()) + 1
    place = np.searchsorted(posts, columns.km) * parts + columns.part
    return columns.clock_s * len(posts) * parts + place


def distinct(columns: Columns) -> tuple[Mask, Mask]:
    """The rows that repeat no earlier one, and those of them whose station and time is not new."""
    keys = keys_of(columns)
    keep, is_second = np.ones(len(keys), dtype=bool), np.zeros(len(keys), dtype=bool)
    ordered = np.sort(keys)
    shared = np.flatnonzero(np.isin(keys, ordered[1:][ordered[1:] == ordered[:-1]]))
    if len(shared):
        values = np.nan_to_num([columns.speed_kmh[shared], columns.flow[shared]], nan=-1)
        order = np.lexsort([*values, keys[shared]])
        is_same = (np.diff(keys[shared][order]) == 0) & ~np.diff(values[:, order]).any(axis=0)
        keep[shared[order[1:][is_same]]] = False
        shared = shared[keep[shared]]
        is_second[shared] = True
        is_second[shared[np.unique(keys[shared], return_index=True)[1]]] = False
    return keep, is_second


def in_utc(columns: Columns, is_second: Mask, zone: ZoneInfo) -> tuple[Columns, Mask, int]:
    """In the hour that comes twice, a station's second row for a time is the later one."""
    first, second = utc_offsets_s(columns, zone)
    columns = columns._replace(clock_s=columns.clock_s - np.where(is_second, second, first))
    is_second, exists = is_second & (first == second), first >= second
    if exists.all():
        return columns, is_second, 0
    return columns.where(exists), is_second[exists], int((~exists).sum())


def utc_offsets_s(columns: Columns, zone: ZoneInfo) -> list[Indices]:
    """Of each row, before any clock change at its time and after it."""
    days, day = np.unique(columns.clock_s // DAY_S, return_inverse=True)
    offsets_s = np.array([_offsets_s(zone, number) for number in days.tolist()])
    quarter = columns.clock_s % DAY_S // _QUARTER_HOUR_S
    return [offsets_s[day, fold, quarter] * ~columns.is_utc for fold in (0, 1)]


def _offsets_s(zone: ZoneInfo, day: int) -> Indices:
    """For each quarter of an hour on a day's clock, at its first coming and at its second."""

    def offset_s(quarter: int, fold: int) -> int:
        face = EPOCH + dt.timedelta(days=day, seconds=quarter * _QUARTER_HOUR_S)
        return int((zone.utcoffset(face.replace(fold=fold)) or dt.timedelta()).total_seconds())

    quarters = DAY_S // _QUARTER_HOUR_S
    if offset_s(0, 0) == offset_s(quarters, 1):
        return np.full((2, quarters), offset_s(0, 0))
    return np.array([[offset_s(quarter, fold) for quarter in range(quarters)] for fold in (0, 1)])


def _starts_min(utc_s: Indices, interval_s: int, step_min: int) -> Indices:
    """A logger's clock may run a little early, and a zone may be off UTC by part of a step."""
    step_s, nudged_s = 60 * step_min, utc_s + min(interval_s // 10, 30)
    phase_s = 0
    if interval_s == step_s > _QUARTER_HOUR_S:
        usual_s = int(np.bincount(nudged_s % step_s // 60).argmax()) * 60
        phase_s = usual_s if usual_s % 300 == 0 else 0
    return ((nudged_s - phase_s) // step_s * step_s + phase_s) // 60
