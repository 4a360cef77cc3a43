"""What an operator should know before publishing from history."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from app.forecasting.forecasts.basis import occasion_of, took_account
from app.measuring.detectors.local_days import Calendar
from models.errors import Message
from models.history.daily import new_gap_km
from models.history.outlook import Outlook
from models.history.road import REMEMBERED_DAYS, RoadHistory

_ROBUST_DAYS = 3
_UNMEASURED_DAYS = 2
_SAME_POST_KM = 0.01


def publishing_notes(
    calendar: Calendar, history: RoadHistory, outlooks: Sequence[Outlook]
) -> Iterator[Message]:
    """The doubts come first, each once, so that many dates do not bury them."""
    if note := calendar.road.note(outlooks[0].day.date.year):
        yield note
    for notes in (shortening_notes, lost_stretch_notes, fault_notes):
        yield from notes(history, outlooks[-1].known)
    doubted = defaultdict[str, list[str]](list)
    doubts = {}
    for outlook in outlooks:
        for doubt in _doubts(outlook, occasion_of(calendar.road, outlook.day.date)):
            doubts[str(doubt)] = doubt
            doubted[str(doubt)].append(outlook.day.date.isoformat())
    for text, dates in doubted.items():
        is_all = len(dates) == len(outlooks) > 1
        named = Message("Every date") if is_all else ", ".join(dates)
        yield Message("%(dates)s: %(doubt)s", dates=named, doubt=doubts[text])
    yield _learnt_from(outlooks)


def shortening_notes(history: RoadHistory, known: int) -> Iterator[Message]:
    way, trip = history.way, history.trip(known)
    if (
        isinstance(way, tuple)
        and trip
        and not np.allclose(way, (trip.from_km, trip.to_km), rtol=0, atol=_SAME_POST_KM)
    ):
        yield Message(
            "The stations cover only %(first)s km to %(last)s km. "
            "The rest of the corridor is taken to be clear.",
            first=trip.from_km,
            last=trip.to_km,
        )


def lost_stretch_notes(history: RoadHistory, known: int) -> Iterator[Message]:
    """Of any part of the road that earlier days measured, and the latest do not."""
    if not (record := history.forecaster(known).measurements.record(known)):
        return
    latest = np.flatnonzero(record.measured(known))[-1]
    days = history.days(known)[: latest + 1]
    if known - latest > _UNMEASURED_DAYS:
        yield Message(
            "The readings after %(date)s give no travel time, so the forecast rests on older days.",
            date=history.dates[latest],
        )
    if gap_km := new_gap_km(days[-REMEMBERED_DAYS:]):
        yield Message(
            "No sound station is left between %(first)s km and %(last)s km, "
            "so a queue there may be missed.",
            first=gap_km[0],
            last=gap_km[1],
        )
    if not record.whole(known)[latest]:
        first_km, last_km = days[latest].posts_km[[0, -1]].tolist()
        yield Message(
            "On %(date)s, sound stations covered only %(first)s km to %(last)s km. "
            "The rest is forecast from the days on which it was measured.",
            date=history.dates[latest],
            first=first_km,
            last=last_km,
        )


def fault_notes(history: RoadHistory, known: int) -> Iterator[Message]:
    """Of the stations that were once sound, and were not on the latest day."""
    days = history.days(known)
    last_sound = {
        km: next((row for row in reversed(range(known)) if km in days[row].stations_km), None)
        for km in (days[-1].faulty_km.tolist() if days else ())
    }
    if rows := {km: row for km, row in last_sound.items() if row is not None}:
        yield Message(
            "Stations that have gone faulty since %(date)s are left out: %(posts)s km.",
            date=history.dates[min(rows.values())],
            posts=", ".join(f"{km:g}" for km in rows),
        )


def _doubts(outlook: Outlook, occasion: Message | None) -> Iterator[Message]:
    basis = outlook.basis
    if len(basis.like_days) < _ROBUST_DAYS:
        yield Message("There are fewer than three like days, so an incident could sway it.")
    if occasion and basis.same_holiday_days == 0:
        yield Message(
            "The data do not hold %(occasion)s from an earlier year. Drivers are warned of that.",
            occasion=occasion,
        )
    if occasion and basis.same_holiday_dates:
        yield took_account(occasion, list(basis.same_holiday_dates))
    if basis.is_far_ahead:
        yield Message("It lies farther past the data than any forecast that could be tested.")
    if basis.range == "widened":
        yield Message("Its range is widened, by an assumed factor.")
    if basis.range == "withheld":
        yield Message("It rests on too little to have a range.")
    if np.isnan(outlook.measured_min).any():
        yield Message(
            "Some slots were never measured. They are shown as a clear road, and marked as such."
        )


def _learnt_from(outlooks: Sequence[Outlook]) -> Message:
    days = [each.basis.like_days for each in outlooks]
    first, last = min(each[0] for each in days), max(each[-1] for each in days)
    if len(outlooks) == 1:
        return Message(
            "%(date)s is learnt from like days between %(first)s and %(last)s (days: %(count)s).",
            date=outlooks[0].day.date,
            first=first,
            last=last,
            count=len(days[0]),
        )
    return Message(
        "Each date is learnt from like days between %(first)s and %(last)s "
        "(days: at least %(count)s).",
        first=first,
        last=last,
        count=min(map(len, days)),
    )
