"""The part of a slot that is of use: what has not passed, and what is ahead of a closure."""

import datetime as dt
import math

from app.forecasting.corridors.timetable import Slot, Timetable
from app.forecasting.forecasts.wording import clock
from models.errors import Message
from models.forecast.arrivals import Arrivals


def cutoff_in(
    arrivals: Arrivals, timetable: Timetable, slot: Slot, now: dt.datetime | None
) -> Message | None:
    """For a slot of which only the first part gets through before a closure."""
    first_min, last_min = left_of(timetable, slot, now)
    for cutoff_min in arrivals.cutoffs_min.tolist():
        if first_min <= cutoff_min < last_min:
            time, arrival = (
                clock(timetable.moment_at(each), slot.date)
                for each in (cutoff_min, float(arrivals.latest(cutoff_min)))
            )
            return Message(
                "Leave by %(time)s to be ahead of the closure and arrive by %(arrival)s.",
                time=time,
                arrival=arrival,
            )
    return None


def left_of(timetable: Timetable, slot: Slot, now: dt.datetime | None) -> tuple[float, float]:
    """The minutes at which the slot starts and ends. One that is running starts now."""
    start = now if now and slot.start < now < slot.end else slot.start
    return math.floor(timetable.elapsed_min(start)), timetable.elapsed_min(slot.end)
