"""Advice for one driver, in words and slots, and the record of what was advised."""

import datetime as dt
import math
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.db.base import Document
from app.drivers.advice.schemas import AdviceGiven, AlternativeReply
from app.forecasting.choices.costs import costs_in_use, first_open_slot
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.timetable import Slot
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.responses.tables import ResponseRow, Status
from app.forecasting.responses.trip import Trip
from models.behaviour.advice import advise, latest_passing_min
from models.errors import Message

ROWS_SEARCHED = 1000


class Option(NamedTuple):
    slot: Slot
    figures: AlternativeReply


@dataclass(frozen=True)
class Advised:
    own: Slot
    by: dt.datetime | None
    trip_min: float
    is_clear: bool
    in_time: bool
    options: list[Option]
    is_measured: bool = True

    @property
    def sentence(self) -> Message:
        if self.by and not self.in_time:
            by = f"{self.by:%H:%M}"
            if not self.options:
                return Message("No open slot is sure to pass the bottleneck by %(by)s.", by=by)
            time = self.options[0].slot.clock_span
            return Message(
                "To pass the bottleneck by %(by)s, join at %(time)s instead.", by=by, time=time
            )
        if self.options:
            slot, figures = self.options[0]
            return Message(
                "Joining at %(time)s instead would save you about %(minutes)s min.",
                time=slot.clock_span,
                minutes=self.minutes_saved(figures),
            )
        if not self.is_measured:
            return Message("This time of day was never measured, so there is no advice for it.")
        if self.is_clear:
            return Message("Your time is a good one: no queue is expected.")
        return Message("Your time is as good as any nearby, once the delay to others is counted.")

    def minutes_saved(self, figures: AlternativeReply) -> int:
        """The difference of the two times as they are printed."""
        return round(self.trip_min) - round(figures.trip_min)

    @property
    def record(self) -> Document:
        return {
            "own": self.own.start.isoformat(),
            "by": self.by and self.by.isoformat(),
            "alternatives": [
                {"start": slot.start.isoformat(), "saves_min": figures.saves_min}
                for slot, figures in self.options
            ],
        }


def advice_for(
    session: Session,
    road: Road,
    forecast: DatedForecast,
    entry: str,
    exit: str | None,
    own: Slot,
    now: dt.datetime,
    by: dt.datetime | None = None,
) -> Advised:
    timetable, minutes = forecast.timetable, forecast.revised_min(entry, exit)
    to_last_min = forecast.revised_min(entry)
    unmeasured = [index for index, is_so in enumerate(forecast.unmeasured(entry)) if is_so]
    advice = advise(
        forecast.result,
        costs_in_use(session, road).model,
        entry,
        exit,
        own.index,
        first_open_slot(timetable, now),
        timetable.elapsed_min(by) if by else math.inf,
        unmeasured,
    )
    passing_min = latest_passing_min(forecast.result, entry, exit)
    options = [
        Option(
            timetable.slots[index],
            AlternativeReply(
                start=timetable.slots[index].start,
                direction="earlier" if index < own.index else "later",
                travel_min=to_last_min[index],
                trip_min=minutes[index],
                saves_min=round(saves_min, 2),
                saves_others_min=round(saves_others_min, 1),
                passes_by=timetable.moment_at(math.ceil(passing_min[index])),
            ),
        )
        for index, saves_min, saves_others_min in advice.alternatives
    ]
    is_clear = minutes[own.index] < forecast.trip(entry, exit).free_flow_min + 0.5
    is_known = own.index not in unmeasured
    return Advised(own, by, minutes[own.index], is_clear, advice.in_time, options, is_known)


def advice_given(session: Session, road: Road) -> list[AdviceGiven]:
    """What the current ones among the latest counted responses were advised, newest first."""
    latest = select(ResponseRow.id).filter_by(corridor_id=road.id, status=Status.COUNTED)
    query = select(ResponseRow).where(
        ResponseRow.id.in_(latest.order_by(ResponseRow.id.desc()).limit(ROWS_SEARCHED)),
        ResponseRow.ended_at.is_(None),
        ResponseRow.advice.is_not(None),
    )
    return [
        _given(road, row, row.advice or {})
        for row in session.scalars(query.order_by(ResponseRow.id.desc()))
    ]


def _given(road: Road, row: ResponseRow, advice: Document) -> AdviceGiven:
    slot = Trip.of(road, row).chosen
    starts = [each["start"] for each in advice["alternatives"]]
    followed = slot is not None and slot.start.isoformat() in starts
    return AdviceGiven(
        response=row.id, chosen=slot.start if slot else None, followed=followed, **advice
    )
