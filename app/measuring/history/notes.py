"""What an operator should know before publishing from history."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from app.forecasting.forecasts.basis import occasion_of, took_account
from app.measuring.detectors.local_days import Calendar
from models.detectors.pieces import Ends
from models.errors import Message
from models.history.outlook import Outlook

AS_DEMAND = Message(
    "As demand, only the queues are kept, and a sharp peak flattens. "
    "Publish as travel times to show the forecast as it was tested."
)
_ROBUST_DAYS = 3
_SAME_POST_KM = 0.01


def publishing_notes(
    calendar: Calendar, ends_km: Ends, outlooks: Sequence[Outlook]
) -> Iterator[Message]:
    """The doubts come first, each once, so that many dates do not bury them."""
    if note := calendar.road.note(outlooks[0].day.date.year):
        yield note
    first_km, last_km = outlooks[-1].record.posts_km[[0, -1]].tolist()
    if not np.allclose(ends_km, (first_km, last_km), rtol=0, atol=_SAME_POST_KM):
        yield Message(
            "The stations cover only %(first)s km to %(last)s km. "
            "The rest of the corridor is taken to be clear.",
            first=first_km,
            last=last_km,
        )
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
