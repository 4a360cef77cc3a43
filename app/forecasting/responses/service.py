"""Responses that a trusted program sends on behalf of its own users."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from functools import cache

from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.base import Document
from app.base.problems import Problem
from app.forecasting.corridors.road import Road
from app.forecasting.forecasts.dated import hundredths
from app.forecasting.forecasts.replies import forecast_reply
from app.forecasting.forecasts.schemas import ForecastReply
from app.forecasting.forecasts.service import forecasts_for, get_forecast
from app.forecasting.forecasts.trail import Revision
from app.forecasting.responses.ledger import (
    Ledger,
    current_responses,
    inherit_standing,
    ledger_of,
)
from app.forecasting.responses.receipts import advice_in
from app.forecasting.responses.schemas import Submission, SubmissionReply
from app.forecasting.responses.tables import ResponseRow, Status
from app.forecasting.responses.trip import Trip, check_not_past
from models.errors import InputError

Refusal = InputError | Problem

_NOTICES = {
    Status.MISSES_BOTTLENECK: "This trip does not pass the bottleneck, so it is not counted.",
    Status.EXCLUDED: "An operator has excluded this respondent's answer for this date.",
}


def submit_all(
    context: Context, corridor_id: str, sent: Sequence[tuple[str, Submission]]
) -> list[SubmissionReply | Refusal]:
    """Store submissions, each with its source, in one commit and with one revision a date.

    One that is refused does not affect the others.
    """
    with ledger_of(context, corridor_id) as ledger:
        session, now = ledger.session, ledger.now
        checked = [_checked(context, session, ledger.road, now, *each) for each in sent]
        rows = [row for row in checked if isinstance(row, ResponseRow)]
        _record(ledger, rows)
        ledger.settle()
        answers = Counter(row.planned_date for row in rows)
        dates = {*answers, *(row.chosen_date for row in rows if row.chosen_date)}
        forecasts = forecasts_for(session, ledger.road, dates)
        for date, forecast in forecasts.items():
            Revision.of(ledger.road, forecast, now, answers[date]).store(session)

    @cache
    def revised(date: dt.date, entry: str, exit: str) -> ForecastReply:
        return forecast_reply(forecasts[date], entry, exit)

    def reply(row: ResponseRow) -> SubmissionReply:
        status = Status(row.status)
        return SubmissionReply(
            **vars(revised(row.planned_date, row.entry, row.exit)),
            counted=status == Status.COUNTED,
            status=status,
            notice=_NOTICES.get(status),
        )

    return [reply(each) if isinstance(each, ResponseRow) else each for each in checked]


def _checked(
    context: Context, session: Session, road: Road, now: dt.datetime, source: str, given: Submission
) -> ResponseRow | Refusal:
    try:
        crosses = bool(road.model.passed(given.entry, given.exit))
        planned = road.slot_starting_at(given.planned, "planned")
        chosen = road.slot_starting_at(given.chosen, "chosen") if given.chosen else None
        trip = Trip(given.entry, given.exit, planned, chosen)
        check_not_past(planned, now, "planned")
        check_not_past(trip.taken, now, "chosen")
        get_forecast(session, road, planned.date, "planned")
        return trip.as_row(
            road,
            now,
            source=source,
            respondent=given.respondent,
            advice=advice_in(context, road, trip.entry, given.advice_receipt),
            shown_min=_shown(session, road, trip, given.shown_min) if crosses else {},
            status=Status.COUNTED if crosses else Status.MISSES_BOTTLENECK,
        )
    except (InputError, Problem) as refusal:
        return refusal


def _record(ledger: Ledger, rows: list[ResponseRow]) -> None:
    """One response counts for each respondent and planned date."""
    road = ledger.road
    stored = current_responses(ledger.session, [row.respondent for row in rows])
    current = {_voice(row): row for row in stored}
    for row in rows:
        if earlier := current.get(_voice(row)):
            if Trip.of(road, earlier) == Trip.of(road, row):
                row.status = earlier.status
                continue
            row.previous_access_at = earlier.received_at
            inherit_standing(row, earlier)
            ledger.end(earlier)
        current[_voice(row)] = row
        ledger.add(row)


def _voice(row: ResponseRow) -> object:
    return row.corridor_id, row.source, row.respondent, row.planned_date


def _shown(session: Session, road: Road, trip: Trip, given: list[float] | None) -> Document:
    if given is None:
        forecasts = forecasts_for(session, road, {trip.planned.date, trip.taken.date})
        end_km = road.model.passed(trip.entry, trip.exit)[-1].bottleneck_km
        return {
            str(date): hundredths(each.result.between(trip.entry, end_km).revised_min)
            for date, each in forecasts.items()
        }
    road.timetable(trip.planned.date).model.check_one_each(given, "shown_min")
    return {str(trip.planned.date): given}
