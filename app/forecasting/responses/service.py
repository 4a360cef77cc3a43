"""Responses that a trusted program sends on behalf of its own users."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy.orm import Session

from app.base.access.bearers import Bearer, unauthorised
from app.base.context import Context
from app.base.db.base import Document
from app.base.problems import Problem
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.replies import forecast_document
from app.forecasting.forecasts.service import forecasts_for, get_forecast
from app.forecasting.forecasts.trail import store_points, trail_point
from app.forecasting.responses.ledger import (
    Ledger,
    current_responses,
    inherit_standing,
    ledger_for_programs,
)
from app.forecasting.responses.receipts import advice_in
from app.forecasting.responses.schemas import Submission
from app.forecasting.responses.tables import ResponseRow, Status
from app.forecasting.responses.trip import Trip, check_not_past
from models.errors import InputError

Refusal = InputError | Problem

_NOTICES = {
    Status.MISSES_BOTTLENECK: "This trip does not pass the bottleneck, so it is not counted.",
    Status.EXCLUDED: "An operator has excluded this respondent's answer for this date.",
}


class Sent(NamedTuple):
    bearer: Bearer
    source: str
    submission: Submission


def submit_all(
    context: Context, corridor_id: str, batch: Sequence[Sent]
) -> list[Document | Refusal]:
    """Store submissions in one commit, with one revision a date. Each gets a `SubmissionReply`.

    One that is refused does not affect the others.
    """
    with ledger_for_programs(context, corridor_id) as ledger:
        session, now = ledger.session, ledger.now
        bearers = {sent.bearer for sent in batch}
        admitted = {each for each in bearers if each.is_still_admitted(context, session)}
        checked = [
            _checked(context, ledger, sent) if sent.bearer in admitted else unauthorised()
            for sent in batch
        ]
        rows = [row for row in checked if isinstance(row, ResponseRow)]
        _record(ledger, rows)
        ledger.settle()
        answers = Counter(row.planned_date for row in rows)
        forecasts = forecasts_for(session, ledger.corridor, answers)
        # In order, as drivers store theirs, so that the two cannot deadlock.
        points = (
            trail_point(ledger.corridor, forecasts[d], now, answers[d]) for d in sorted(answers)
        )
        store_points(session, points)

    trips = {(row.planned_date, row.entry, row.exit) for row in rows}
    revised = {trip: forecast_document(forecasts[trip[0]], *trip[1:]) for trip in trips}
    return [
        revised[each.planned_date, each.entry, each.exit] | _standing(Status(each.status))
        if isinstance(each, ResponseRow)
        else each
        for each in checked
    ]


def _standing(status: Status) -> Document:
    return {"counted": status == Status.COUNTED, "status": status, "notice": _NOTICES.get(status)}


def _checked(context: Context, ledger: Ledger, sent: Sent) -> ResponseRow | Refusal:
    session, corridor, now, given = ledger.session, ledger.corridor, ledger.now, sent.submission
    try:
        crosses = bool(corridor.model.passed(given.entry, given.exit))
        planned = corridor.slot_starting_at(given.planned, "planned")
        chosen = corridor.slot_starting_at(given.chosen, "chosen") if given.chosen else None
        trip = Trip(given.entry, given.exit, planned, chosen)
        check_not_past(planned, now, "planned")
        check_not_past(trip.taken, now, "chosen")
        get_forecast(session, corridor, planned.date, "planned")
        return trip.as_row(
            corridor,
            now,
            source=sent.source,
            respondent=given.respondent,
            advice=advice_in(context, corridor, trip.entry, given.advice_receipt),
            shown_min=_shown(session, corridor, trip, given.shown_min) if crosses else {},
            status=Status.COUNTED if crosses else Status.MISSES_BOTTLENECK,
        )
    except (InputError, Problem) as refusal:
        return refusal


def _record(ledger: Ledger, rows: list[ResponseRow]) -> None:
    """One response counts for each respondent and planned date."""
    corridor = ledger.corridor
    stored = current_responses(ledger.session, [row.respondent for row in rows])
    current = {_voice(row): row for row in stored}
    for row in rows:
        if earlier := current.get(_voice(row)):
            if Trip.of(corridor, earlier) == Trip.of(corridor, row):
                row.status = earlier.status
                continue
            row.previous_access_at = earlier.received_at
            inherit_standing(row, earlier)
            ledger.end(earlier)
        current[_voice(row)] = row
        ledger.add(row)


def _voice(row: ResponseRow) -> object:
    return row.corridor_id, row.source, row.respondent, row.planned_date


def _shown(session: Session, corridor: Corridor, trip: Trip, given: list[float] | None) -> Document:
    if given is None:
        forecasts = forecasts_for(session, corridor, {trip.planned.date, trip.taken.date})
        return {
            str(date): each.revised_min(trip.entry, trip.exit) for date, each in forecasts.items()
        }
    corridor.timetable(trip.planned.date).model.check_one_each(given, "shown_min")
    return {str(trip.planned.date): given}
