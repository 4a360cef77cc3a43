"""Baselines and actuals for a corridor, from what detectors measured."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from app.base.context import Context
from app.base.files.clocks import DAY_MIN
from app.base.problems import Problem
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.baselines import BaselineSpec
from app.forecasting.forecasts.dated import or_none
from app.measuring.actuals.schemas import Actuals, StoredActuals
from app.measuring.actuals.service import DatedActuals, store_actuals
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.store import get_set, load_readings
from app.measuring.detectors.ties import check_belongs
from app.measuring.history.drafts import draft_baseline
from app.measuring.history.notes import publishing_notes
from app.measuring.history.saved import SavedHistory
from app.measuring.history.schemas import HistoryOptions
from models.detectors.days import LocalDay
from models.detectors.quality import check
from models.detectors.readings import Readings
from models.errors import InputError, Message
from models.history.actuals import CorridorActuals, covered_trips
from models.history.outlook import Outlook
from models.history.road import RoadHistory
from models.history.trajectories import COMPARED_DAYS

_DAYS_AT_ONCE = 28


@dataclass(frozen=True)
class Learnt:
    """`refusals` says why each date that has no draft has none."""

    drafts: dict[dt.date, BaselineSpec]
    notes: list[Message]
    refusals: dict[dt.date, InputError | Problem]


def learn_baselines(
    context: Context,
    corridor: Corridor,
    set_id: str,
    dates: Sequence[dt.date],
    options: HistoryOptions,
) -> Learnt:
    """Each date is forecast from the readings before it, unless days are picked."""
    check_belongs(context, corridor, set_id)
    learnt = drafts_from_set(context, corridor, set_id, dates, options)
    if learnt.refusals:
        raise next(iter(learnt.refusals.values()))
    return learnt


def drafts_from_set(
    context: Context,
    corridor: Corridor,
    set_id: str,
    dates: Sequence[dt.date],
    options: HistoryOptions,
) -> Learnt:
    """Leaves out a date that cannot be forecast, which is all of them if the set does not fit."""
    calendar, dates = Calendar.of(corridor.spec), sorted(set(dates))
    try:
        saved = SavedHistory(context, corridor, set_id)
        saved.learn()
    except (InputError, Problem) as error:
        return Learnt({}, [], dict.fromkeys(dates, error))
    outlooks, refusals = [], dict[dt.date, InputError | Problem]()
    for date in dates:
        try:
            outlooks.append(_outlook(saved.history, calendar.day(date), options))
        except InputError as error:
            refusals[date] = error
    notes = list(publishing_notes(calendar, saved.history, outlooks)) if outlooks else []
    return Learnt(drafts_of(corridor, set_id, outlooks, options), notes, refusals)


def drafts_of(
    corridor: Corridor, set_id: str, outlooks: Sequence[Outlook], options: HistoryOptions
) -> dict[dt.date, BaselineSpec]:
    return {
        each.day.date: draft_baseline(corridor.spec, set_id, each, options) for each in outlooks
    }


def store_measured(context: Context, corridor: Corridor, set_id: str) -> list[StoredActuals]:
    """Travel times and queue lengths from each entry that the stations cover, for the scores."""
    check_belongs(context, corridor, set_id)
    known = get_set(context, set_id)
    stored, is_covered = [], False
    for usable, days in _by_month(context, corridor, set_id, known.first_date, known.last_date):
        is_covered |= bool(covered_trips(corridor.model, usable.km))
        if found := list(_actuals(usable, days, corridor, context.now())):
            stored += store_actuals(context, corridor.id, found)
    if known.readings and not is_covered:
        raise InputError(
            "No trip of this corridor lies among the sound stations.", field="corridor"
        )
    if not stored:
        raise InputError("The data hold no whole trip in the past.", field="corridor")
    return stored


def measured_actuals(
    context: Context, corridor: Corridor, set_id: str, first: dt.date, last: dt.date
) -> DatedActuals:
    months = _by_month(context, corridor, set_id, first, last)
    return [each for month in months for each in _actuals(*month, corridor, context.now())]


def _by_month(
    context: Context, corridor: Corridor, set_id: str, first: dt.date | None, last: dt.date | None
) -> Iterator[tuple[Readings, list[LocalDay]]]:
    """A few weeks' days at a time, with the usable readings of those and the days around them."""
    calendar = Calendar.of(corridor.spec)
    while first and last and first <= last:
        until = min(first + dt.timedelta(_DAYS_AT_ONCE - 1), last)
        first_min = calendar.day(first).midnight_min - COMPARED_DAYS * DAY_MIN
        with context.database.read() as session:
            end_min = calendar.day(until).end_min + DAY_MIN
            readings = load_readings(session, set_id, first_min, end_min - 1)
        if days := [day for day in calendar.days_of(readings) if first <= day.date <= until]:
            yield check(readings).usable, days
        first = until + dt.timedelta(1)


def _actuals(
    usable: Readings, wanted: Sequence[LocalDay], corridor: Corridor, now: dt.datetime
) -> Iterator[tuple[dt.date, Actuals]]:
    actuals = CorridorActuals(usable, Calendar.of(corridor.spec).days_of(usable), corridor.model)
    for entry, exit in covered_trips(corridor.model, usable.km):
        for day, measured in zip(wanted, actuals.measure(entry, exit, wanted), strict=True):
            table = np.where(day.slot_starts_min > now.timestamp() / 60, np.nan, measured)
            if np.isfinite(table).any():
                minutes, queue_km = map(or_none, table)
                yield day.date, Actuals(entry=entry, exit=exit, minutes=minutes, queue_km=queue_km)


def _outlook(history: RoadHistory, day: LocalDay, options: HistoryOptions) -> Outlook:
    outlook = (
        history.outlook_from(day, options.days)
        if options.days
        else history.outlook(day, day.date - dt.timedelta(1), options.like)
    )
    if not outlook:
        raise InputError(
            "The data have no earlier day like %(date)s. Pick the days yourself.",
            field="days",
            date=day.date,
        )
    return outlook
