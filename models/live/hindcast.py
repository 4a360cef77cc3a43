"""Correct each past date's forecast as the day went, and compare with what happened."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Mask, Series
from models.forecast import LARGE_ERROR_MIN
from models.history.hindcast import Tested
from models.history.road import RoadHistory
from models.live.coefficients import DEFAULT_COEFFICIENTS, Coefficients
from models.live.estimates import in_order, live_slots
from models.live.learning import Learner
from models.live.replay import Replay
from models.live.watch import Views


@dataclass(frozen=True, eq=False)
class CorrectedDay:
    """The tables' last axes are the leads and the slots. NaN marks what is not there.

    `forecast_min` has the forecast, and the low and the high end of its range.
    """

    tested: Tested
    forecast_min: Series
    persistence_min: Series


@dataclass(frozen=True)
class LeadScore:
    """Mean absolute errors, over the measured slots that have all four forecasts.

    `error_ratio` is to the plain median's. A day is far off if any of its slots has an error of
    30 minutes or more.
    """

    minutes_ahead: int
    slots: int
    forecast_error_min: float
    day_ahead_error_min: float
    persistence_error_min: float
    median_error_min: float
    error_ratio: float | None
    share_within_range: float | None
    share_of_days_far_off: float


def correct_days(
    history: RoadHistory,
    tested: Sequence[Tested],
    leads_min: Sequence[int],
    days_ahead: int = 1,
    train_until: dt.date | None = None,
) -> Iterator[CorrectedDay]:
    """By the intervals that had ended so long before each slot, and earlier days' coefficients."""
    learner, replay = Learner(history), None
    for each in tested:
        coefficients = DEFAULT_COEFFICIENTS
        if leads_min:
            made = replay if days_ahead == 1 else None
            through = min(each.day.date - dt.timedelta(1), train_until or each.day.date)
            coefficients = learner.coefficients(through, made)
            replay = replay_of(history, each)
        yield correct_day(replay, each, leads_min, coefficients)


def replay_of(history: RoadHistory, tested: Tested) -> Replay | None:
    return Replay.of(history.source, tested.trip, tested.outlook) if tested.outlook else None


def correct_day(
    replay: Replay | None, tested: Tested, leads_min: Sequence[int], coefficients: Coefficients
) -> CorrectedDay:
    day, slots = tested.day, tested.day.slots
    forecast_min = np.repeat(tested.forecast_min[:, None], len(leads_min), axis=1)
    persistence_min = np.full(forecast_min.shape[1:], np.nan)
    if not replay:
        return CorrectedDay(tested, forecast_min, persistence_min)
    rows = replay.watch.rows_by(day.slot_starts_min - np.array(leads_min)[:, None])
    lead, slot = np.nonzero((rows >= 0) & np.isfinite(tested.actual_min))
    if len(slot):
        looked, moment = np.unique(rows[lead, slot], return_inverse=True)
        views = replay.watch.views(looked)
        is_live = live_slots(slots, views.until_min - day.midnight_min)
        # A slot depends on those before it, through their order, but on none after it.
        last = np.zeros(len(looked), dtype=np.intp)
        np.maximum.at(last, moment, slot)
        table_min = _corrected(
            replay, coefficients, views, is_live & (np.arange(len(slots)) <= last[:, None])
        )
        is_shown = is_live[moment, slot] | np.isfinite(forecast_min[0, lead, slot])
        forecast_min[:, lead, slot] = np.where(is_shown, table_min[:, moment, slot], np.nan)
        persistence_min[lead, slot] = _as_it_stands_min(replay, views)[moment]
    return CorrectedDay(tested, forecast_min.round(2), persistence_min.round(2))


def _corrected(replay: Replay, coefficients: Coefficients, views: Views, is_live: Mask) -> Series:
    """The forecast and its range's ends, with a row for each view."""
    day, (moment, slot) = replay.day, np.nonzero(is_live)
    minutes = np.tile(replay.day_min, (len(is_live), 1))
    factors = np.repeat(replay.day_factors[:, None], len(is_live), axis=1)
    if len(slot):
        entering_min = day.midnight_min + day.slots.middles_min[slot]
        estimate = replay.estimate(coefficients, views, moment, entering_min)
        minutes[is_live], factors[:, is_live] = estimate.minutes[0], estimate.factors[:, 0]
    minutes = in_order(day.slots, minutes, is_live)
    return np.array([minutes, *(factors * minutes)]).round(6)


def _as_it_stands_min(replay: Replay, views: Views) -> Series:
    """The sum of the pieces' times in the latest interval, with gaps bridged."""
    along_km, lengths_km = replay.expected.along_km, replay.expected.lengths_km
    paces = [
        np.interp(along_km, along_km[row > 0], row[row > 0]) for row in 60 / views.speeds_kmh[:, 0]
    ]
    return np.asarray(np.array(paces) @ lengths_km)


def score_lead(
    corrected: Sequence[CorrectedDay], lead: int, minutes_ahead: int
) -> LeadScore | None:
    tables = [
        np.array(
            [
                each.tested.actual_min,
                each.tested.median_min,
                each.tested.forecast_min[0],
                each.persistence_min[lead],
                *each.forecast_min[:, lead],
            ]
        )
        for each in corrected
    ]
    tables = [table[:, np.isfinite(table[:5]).all(axis=0)] for table in tables]
    if not (tables := [table for table in tables if table.size]):
        return None
    actual, *forecasts, low, high = np.concatenate(tables, axis=1)
    median, day_ahead, persistence, own = np.abs(forecasts - actual).mean(axis=1).tolist()
    ranged, within = int(np.isfinite(low).sum()), int(((low <= actual) & (actual <= high)).sum())
    far_off = sum(bool(np.abs(table[4] - table[0]).max() >= LARGE_ERROR_MIN) for table in tables)
    return LeadScore(
        minutes_ahead=minutes_ahead,
        slots=len(actual),
        forecast_error_min=round(own, 3),
        day_ahead_error_min=round(day_ahead, 3),
        persistence_error_min=round(persistence, 3),
        median_error_min=round(median, 3),
        error_ratio=round(own / median, 3) if median else None,
        share_within_range=round(within / ranged, 3) if ranged else None,
        share_of_days_far_off=round(far_off / len(tables), 3),
    )
