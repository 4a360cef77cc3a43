"""From rows to a batch, or to the reason why they are none."""

from collections.abc import Sequence
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from app.measuring.detectors.formats.placing import distinct, in_utc, interval_of
from app.measuring.detectors.formats.pooling import all_lanes
from app.measuring.detectors.formats.rows import Columns, Rows
from app.measuring.detectors.recent import Batch
from app.measuring.detectors.store import check_fits
from app.measuring.feeds.bodies import unknown_post
from app.measuring.feeds.limits import CLOCK_SKEW, MOST_HOURS, MOST_READINGS, too_much
from app.measuring.feeds.target import Target
from models.arrays import Mask
from models.detectors.readings import FASTEST_KMH, MOST_VPH
from models.errors import InputError, Message

_USUAL_INTERVAL_S = 300
_TIMES_THAT_SHOW_AN_INTERVAL = 4
_JUST_NOW_S = 1800


def batch_of(files: Sequence[Rows], target: Target) -> tuple[Batch, list[Message]]:
    """Also gives notes of what was passed over."""
    if sum(len(rows.columns.km) for rows in files) > MOST_READINGS:
        raise too_much()
    notes = []
    if not (files := [rows for rows in files if len(rows.columns.km)]):
        raise InputError("There are no rows of data.", field="file")
    intervals_s = [_interval_s(rows, target) for rows in files]
    parts = [_in_units(*each, target) for each in zip(files, intervals_s, strict=True)]
    given = Columns.joined(parts)
    columns = _distinct_in_utc(given, target)
    if repeats := len(given.km) - len(columns.km):
        notes.append(Message("Repeated rows were counted once: %(count)s.", count=repeats))
    _check(columns, target)
    return _all_lanes(columns, min(intervals_s)), notes


def _interval_s(rows: Rows, target: Target) -> int:
    """A few times may lie further apart than the set's interval, since batches are partial."""
    shown_s = interval_of(rows.columns)
    if target.step_min is None or target.interval_s is None:
        counted_s = rows.flow_per_s if rows.flow_per_s != 3600 else None
        return min(rows.interval_s or counted_s or shown_s or _USUAL_INTERVAL_S, 3600)
    if rows.interval_s:
        check_fits(rows.interval_s, target.step_min, "file")
        return rows.interval_s
    is_counted = rows.flow_per_s is None and np.isfinite(rows.columns.flow).any()
    is_regular = len(np.unique(rows.columns.clock_s)) >= _TIMES_THAT_SHOW_AN_INTERVAL
    if is_counted and is_regular and (shown_s or 0) > target.interval_s:
        raise InputError(
            "These counts are %(shown)s s apart, but the feed’s interval is %(usual)s s. "
            "Say how long each one is.",
            field="interval_s",
            shown=shown_s,
            usual=target.interval_s,
        )
    return min(shown_s or target.interval_s, target.interval_s)


def _in_units(rows: Rows, interval_s: int, target: Target) -> Columns:
    columns = rows.started(interval_s)
    if np.isnan(km := target.placed(columns.km)).any():
        raise unknown_post(float(columns.km[np.isnan(km).argmax()]), "file")
    flow_vph = np.clip(columns.flow, -1e9, 1e9) * (3600 / (rows.flow_per_s or interval_s))
    return columns._replace(km=km, flow=flow_vph)


def _distinct_in_utc(given: Columns, target: Target) -> Columns:
    """A time in the hour that the clocks repeat is the later one if that was just now."""
    zone, (keep, is_second) = ZoneInfo(target.timezone), distinct(given)
    given, is_second = given.where(keep), is_second[keep]
    later, _, skipped = in_utc(given, np.ones_like(is_second), zone)
    if skipped:
        raise InputError("A clock change skips one of these local times.", field="readings")
    ago_s = target.now.timestamp() - later.clock_s
    is_now = (-CLOCK_SKEW.total_seconds() <= ago_s) & (ago_s < _JUST_NOW_S)
    columns, _, _ = in_utc(given, is_second | (is_now & ~is_second.any()), zone)
    keep, is_second = distinct(columns)
    _refuse(is_second, columns, target, Message("It is given twice, with different values."))
    return columns.where(keep)


def _check(columns: Columns, target: Target) -> None:
    is_early = columns.clock_s > (target.now + CLOCK_SKEW).timestamp()
    reason = Message("That is in the future. Check the sender’s clock and time zone.")
    _refuse(is_early, columns, target, reason)
    speed, flow = columns.speed_kmh, columns.flow
    reason = Message("A speed is from 0 to %(most)s km/h.", most=FASTEST_KMH)
    _refuse((speed < 0) | (speed > FASTEST_KMH), columns, target, reason)
    reason = Message("A flow is from 0 to %(most)s vehicles an hour.", most=MOST_VPH)
    _refuse((flow < 0) | (flow > MOST_VPH), columns, target, reason)
    if len(np.unique(columns.clock_s // 3600)) > MOST_HOURS:
        raise too_much()


def _refuse(is_bad: Mask, columns: Columns, target: Target, reason: Message) -> None:
    if is_bad.any():
        first = is_bad.argmax()
        raise InputError(
            "The reading of %(time)s at %(km)s km: %(reason)s",
            field="readings",
            time=target.moment(columns.clock_s[first]).isoformat(),
            km=round(float(columns.km[first]), 3),
            reason=reason,
        )


def _all_lanes(columns: Columns, interval_s: int) -> Batch:
    batch = Batch(columns.clock_s, columns.km, columns.flow, columns.speed_kmh, interval_s)
    if not columns.part.any():
        return batch
    # On a grid of seconds, so that every stamp stays apart.
    grid = all_lanes(columns, columns.clock_s, 1)
    cells = np.searchsorted(grid.starts_min, columns.clock_s), np.searchsorted(grid.km, columns.km)
    row, column = np.unique(cells, axis=1)
    return replace(
        batch,
        starts_s=grid.starts_min[row],
        km=grid.km[column],
        flow_vph=grid.flow_vph[row, column],
        speed_kmh=grid.speed_kmh[row, column],
    )
