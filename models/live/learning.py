"""Learn a road's coefficients by correcting each of its past days in turn."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from models.arrays import Indices, Series
from models.errors import InputError
from models.history.road import RoadHistory
from models.history.trajectories import SpeedField
from models.live.coefficients import DEFAULT_COEFFICIENTS, Coefficients
from models.live.fitting import Weights, Widths
from models.live.replay import Replay

_LOOKING_EVERY_MIN, _ENTERING_EVERY_MIN = 20, 5
_LEADS_MIN = (0, 30, 60, 120, 180)
_TRIES_A_DAY = 1440 / _LOOKING_EVERY_MIN * (len(_LEADS_MIN) + 1)


class Learner:
    """Ask for dates in order."""

    def __init__(self, history: RoadHistory) -> None:
        self._history = history
        self._weights, self._widths = Weights(), Widths()
        self._coefficients, self._known = DEFAULT_COEFFICIENTS, 0

    def coefficients(self, through: dt.date, made: Replay | None = None) -> Coefficients:
        """`made` is the replay of a day-ahead forecast, which need not be made again."""
        history, known = self._history, self._history.known(through)
        for row in range(self._known, known):
            # The first stations of a set may have stood on another stretch of the road.
            with suppress(InputError):
                is_made = made and made.day.date == history.dates[row]
                if replay := made if is_made else self._replay(row):
                    self._learn(replay)
        self._known, trip = known, history.trip(known)
        faulty_km = tuple(history.days(known)[-1].faulty_km.tolist()) if known else ()
        stations_km = tuple(km for km in trip.stations_km if km not in faulty_km) if trip else ()
        return replace(self._coefficients, stations_km=stations_km, faulty_km=faulty_km)

    @property
    def numbers(self) -> list[Series]:
        """With its latest coefficients, all that it needs in order to go on."""
        return [self._weights.numbers, self._widths.numbers]

    def resume(self, known: int, coefficients: Coefficients, numbers: Sequence[Series]) -> None:
        self._known, self._coefficients = known, coefficients
        self._weights.numbers, self._widths.numbers = numbers

    def _replay(self, row: int) -> Replay | None:
        history, day = self._history, self._history.day_at(row)
        outlook, trip = history.outlook(day, day.date - dt.timedelta(1)), history.trip(row)
        return Replay.of(history.source, trip, outlook) if outlook and trip else None

    def _learn(self, replay: Replay) -> None:
        day, watch = replay.day, replay.watch
        looks_min = day.midnight_min + np.arange(0.0, day.slots.day_min, _LOOKING_EVERY_MIN)
        rows = np.unique(watch.rows_by(looks_min))
        if not len(rows := rows[rows >= 0]):
            return
        views = watch.views(rows)
        moments, entering_min, actual_min = _tries(
            replay, views.until_min, self._history.calendar.slot_minutes
        )
        if not len(moments):
            return
        estimate = replay.estimate(self._coefficients, views, moments, entering_min)
        self._coefficients = Coefficients(
            self._coefficients.days + 1,
            self._weights.learn(estimate, actual_min, 1 / _TRIES_A_DAY),
            self._widths.learn(estimate, actual_min.sum(axis=1)),
        )


def _tries(replay: Replay, until_min: Series, slot_minutes: int) -> tuple[Indices, Series, Series]:
    """From each moment, one who leaves at once and a slot's vehicles at each lead.

    Gives the moment, the mean time of entering and the actual minutes in each piece, for those
    that were forecast and could be traced through the date's own readings.
    """
    day, readings, posts_km = replay.day, replay.watch.readings, replay.watch.posts_km
    readings = readings.during(readings.starts_min >= day.midnight_min)
    every_min = np.arange(_ENTERING_EVERY_MIN / 2, day.slots.day_min, _ENTERING_EVERY_MIN)
    is_forecast = np.isfinite(replay.day_factors[0]) | np.isnan(replay.day_factors).all()
    minutes = SpeedField(readings, [day], posts_km[0], posts_km[-1]).trace(
        day.midnight_min + every_min
    )
    is_traced = np.isfinite(minutes).all(axis=1) & is_forecast[day.slots.index_at(every_min)]
    totals = np.cumsum(np.insert(np.nan_to_num(minutes), 0, 0, axis=0), axis=0)
    traced = np.cumsum(np.insert(is_traced, 0, False))

    counts = np.array([1, *[max(slot_minutes // _ENTERING_EVERY_MIN, 1)] * len(_LEADS_MIN)])
    starts_min = until_min[:, None] - day.midnight_min + np.array([0, *_LEADS_MIN])
    firsts = np.ceil(starts_min / _ENTERING_EVERY_MIN).astype(np.intp)
    first, end = (each.clip(0, len(every_min)) for each in (firsts, firsts + counts))
    moments, kinds = np.nonzero(traced[end] - traced[first] == counts)
    first, end = first[moments, kinds], end[moments, kinds]
    entering_min = day.midnight_min + _ENTERING_EVERY_MIN * (first + end) / 2
    return moments, entering_min, (totals[end] - totals[first]) / counts[kinds, None]
