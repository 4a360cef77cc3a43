"""Advice for one driver, and the record of what was advised."""

import datetime as dt
import math

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.db.base import Document
from app.drivers.advice.advised import NO_DEADLINE, Advised, Deadline, Option
from app.drivers.advice.schemas import AdviceGiven, AlternativeReply, Reason
from app.forecasting.choices.costs import costs_in_use, first_open_slot
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.timetable import Slot
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.responses.tables import ResponseRow, Status
from app.forecasting.responses.trip import Trip
from models.behaviour.advice import Alternative, advise, latest_arrival_min, latest_passing_min

ROWS_SEARCHED = 1000


def advice_for(
    session: Session,
    road: Road,
    forecast: DatedForecast,
    entry: str,
    exit: str | None,
    own: Slot,
    now: dt.datetime,
    deadline: Deadline = NO_DEADLINE,
) -> Advised:
    timetable, minutes = forecast.timetable, forecast.revised_min(entry, exit)
    to_last_min, trip = forecast.revised_min(entry), forecast.trip(entry, exit)
    unmeasured = [index for index, is_so in enumerate(forecast.unmeasured(entry)) if is_so]
    passing_min = latest_passing_min(forecast.result, entry, exit)
    arrival_min = latest_arrival_min(timetable.model, trip)
    spare_min = [
        timetable.elapsed_min(moment) - reached_min
        for moment, reached_min in ((deadline.by, passing_min), (deadline.arrive_by, arrival_min))
        if moment
    ]
    advice = advise(
        forecast.result,
        costs_in_use(session, road).model,
        entry,
        exit,
        own.index,
        first_open_slot(timetable, now),
        np.min(spare_min, axis=0) if spare_min else None,
        unmeasured,
    )
    reasons: dict[Reason, int | None] = {
        "best": advice.best,
        "nearest": advice.nearest,
        "latest": advice.latest,
    }

    def option(each: Alternative) -> Option:
        index, slot = each.slot, timetable.slots[each.slot]
        figures = AlternativeReply(
            start=slot.start,
            direction="earlier" if index < own.index else "later",
            travel_min=to_last_min[index],
            trip_min=minutes[index],
            saves_min=round(each.saves_min, 2),
            effect_on_others=each.effect_on_others,
            saves_others_min=round(each.saves_others_min, 1),
            passes_by=timetable.moment_at(math.ceil(passing_min[index])),
            arrives_by=timetable.moment_at(math.ceil(arrival_min[index])),
            shift_min=(slot.start - own.start).total_seconds() / 60,
            reasons=[reason for reason, picked in reasons.items() if picked == index],
        )
        return Option(slot, figures)

    return Advised(
        own=own,
        deadline=deadline,
        trip_min=minutes[own.index],
        is_clear=minutes[own.index] < trip.free_flow_min + 0.5,
        is_measured=own.index not in unmeasured,
        in_time=advice.in_time,
        latest=None if advice.latest is None else timetable.slots[advice.latest],
        options=[option(each) for each in advice.alternatives],
    )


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
