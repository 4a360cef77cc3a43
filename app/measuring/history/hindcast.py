"""Each past date, forecast from what was known before it."""

import datetime as dt
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from app.forecasting.corridors.calendar_entries import CalendarEntry
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.dated import or_none
from app.measuring.detectors.analysis import Survey, shortened
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.ties import check_same_zone
from app.measuring.history.ends import corridor_ends_km
from app.measuring.history.schemas import (
    HindcastOptions,
    HindcastReply,
    HindcastSlot,
    LiveSlot,
    TestedTrip,
)
from models.arrays import Series
from models.errors import InputError, Message
from models.history.hindcast import Tested, hindcast
from models.history.road import RoadHistory
from models.history.roles import is_near_public_holiday
from models.history.scores import score
from models.live.hindcast import CorrectedDay, correct_days, score_lead


def run_hindcast(
    survey: Survey,
    options: HindcastOptions,
    corridor: Corridor | None = None,
    entries: Sequence[CalendarEntry] = (),
) -> HindcastReply:
    """A `road` gives the trip, and its slots and calendar where the options give none."""
    usual = Calendar.of(corridor.spec) if corridor else Calendar(survey.timezone)
    calendar = Calendar(
        survey.timezone,
        options.slot_minutes or usual.slot_minutes,
        options.holiday_region or usual.holiday_region,
        (*usual.entries, *entries),
    )
    if corridor:
        check_same_zone(survey.timezone, corridor)
    way = corridor_ends_km(survey.readings.km, corridor) if corridor else options.direction
    dates = calendar.dates_of(survey.readings)
    history = RoadHistory(survey.readings, dates, calendar, way)
    if not history.trip(len(dates)):
        raise InputError("At least two sound stations are needed.")
    ahead, cut = dt.timedelta(options.days_ahead), options.train_until

    def through(date: dt.date) -> dt.date:
        return min(date - ahead, cut or date)

    tested = list(hindcast(history, survey.quality, _first_date(options, dates), through))
    if not (tested := [each for each in tested if np.isfinite(each.actual_min).any()]):
        raise InputError(
            "No trip was measured from this date on. The data run from %(first)s to %(last)s.",
            field="train_until" if cut and not options.first else "from",
            first=dates[0],
            last=dates[-1],
        )
    is_near = [is_near_public_holiday(each.day.date, calendar.marks) for each in tested]
    leads = options.minutes_ahead
    corrected = list(correct_days(history, tested, leads, options.days_ahead, cut))
    live_scores = (score_lead(corrected, at, lead) for at, lead in enumerate(leads))
    return HindcastReply(
        slot_minutes=calendar.slot_minutes,
        days_ahead=options.days_ahead,
        train_until=cut,
        trips=list(_trips(tested)),
        overall=score(tested),
        near_holidays=score([each for each, near in zip(tested, is_near, strict=True) if near]),
        other_days=score([each for each, near in zip(tested, is_near, strict=True) if not near]),
        live=[each for each in live_scores if each],
        notes=[*survey.notes, *_shortening(survey, history, tested), *_notes(calendar, tested)],
        slots=[slot for each in corrected for slot in _slots(calendar, each, leads)],
    )


def _first_date(options: HindcastOptions, dates: Sequence[dt.date]) -> dt.date:
    if not (cut := options.train_until):
        return options.first or dates[(len(dates) - 1) // 2]
    if not dates[0] <= cut < dates[-1]:
        raise InputError(
            "The cut needs days on both sides. The data run from %(first)s to %(last)s.",
            field="train_until",
            first=dates[0],
            last=dates[-1],
        )
    return options.first or cut + dt.timedelta(1)


def _slots(
    calendar: Calendar, corrected: CorrectedDay, leads: Sequence[int]
) -> Iterator[HindcastSlot]:
    tested, by_slot = corrected.tested, corrected.forecast_min.T
    columns = (tested.actual_min, *tested.forecast_min, tested.median_min)
    for start_min, by_lead, actual, forecast, low, high, median in zip(
        tested.day.slot_starts_min.tolist(), by_slot, *map(or_none, columns), strict=True
    ):
        if actual is not None:
            yield HindcastSlot(
                start=calendar.moment(start_min),
                actual_min=actual,
                forecast_min=forecast,
                low_min=low,
                high_min=high,
                median_min=median,
                live=list(map(_live_slot, leads, by_lead)),
            )


def _live_slot(lead: int, minutes: Series) -> LiveSlot:
    forecast, low, high = or_none(minutes)
    return LiveSlot(minutes_ahead=lead, forecast_min=forecast, low_min=low, high_min=high)


def _trips(tested: Sequence[Tested]) -> Iterator[TestedTrip]:
    for (from_km, to_km), run in groupby(tested, lambda each: (each.trip.from_km, each.trip.to_km)):
        yield TestedTrip(first_date=next(run).day.date, from_km=from_km, to_km=to_km)


def _shortening(
    survey: Survey, history: RoadHistory, tested: Sequence[Tested]
) -> Iterator[Message]:
    """Of the shortest trip tested, if the corridor or the stations reach farther."""
    trip = min((each.trip for each in tested), key=lambda trip: abs(trip.to_km - trip.from_km))
    whole_km = history.way if isinstance(history.way, tuple) else survey.readings.km
    yield from shortened(whole_km, (trip.from_km, trip.to_km))


def _notes(calendar: Calendar, tested: Sequence[Tested]) -> Iterator[Message]:
    if note := calendar.road.note(tested[0].day.date.year):
        yield note
    if guessed := [each.day.date for each in tested if not each.trip.has_direction]:
        yield Message(
            "The readings before %(date)s do not show which way the traffic goes, so it is taken "
            "to go towards higher posts. Give the direction if you know it.",
            date=guessed[-1],
        )
    if missing := sum(not each.outlook for each in tested):
        yield Message(
            "Dates with no earlier like day have no forecast, and are not scored (%(count)s).",
            count=missing,
        )
