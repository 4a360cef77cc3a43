"""Responses that a trusted program sends on behalf of its own users."""

from sqlalchemy.orm import Session

from app.context import Context
from app.corridors.road import Road
from app.corridors.service import touch
from app.db.base import Document
from app.forecasts.changes import changing
from app.forecasts.service import forecasts_for, get_forecast
from app.forecasts.trail import note_revision
from app.responses import ledger
from app.responses.receipts import advice_in
from app.responses.schemas import Submission, SubmissionReply
from app.responses.tables import Status
from app.responses.trip import Trip, check_not_past

_NOTICES = {
    Status.MISSES_BOTTLENECK: "This trip does not pass the bottleneck, so it is not counted.",
    Status.EXCLUDED: "An operator has excluded this respondent's answer for this date.",
}


def submit(context: Context, corridor_id: str, submission: Submission) -> SubmissionReply:
    """One response counts for each respondent and planned date; a repeat replaces it."""
    with changing(context, corridor_id) as (session, road):
        now = context.now()
        crosses = road.model.crosses_bottleneck(submission.entry, submission.exit)
        trip = _trip(road, submission)
        check_not_past(trip.planned, now, "planned")
        check_not_past(trip.taken, now, "chosen")
        date = trip.planned.date
        get_forecast(session, road, date, "planned")
        advice = advice_in(context, road, trip.entry, submission.advice_receipt)

        respondent, source = submission.respondent, context.actor
        row = earlier = ledger.current_response(session, road.id, source, respondent, date)
        if row is None or Trip.of(road, row) != trip:
            row = trip.as_row(road, now, source=source, respondent=respondent, advice=advice)
            if earlier:
                row.previous_access_at = earlier.received_at
                ledger.inherit_standing(row, earlier)
            if crosses:
                row.shown_min = _shown(session, road, trip, submission.shown_min)
            else:
                row.status = Status.MISSES_BOTTLENECK
            ledger.record(session, row, replacing=earlier)
            road = touch(session, road)
        forecast, status = note_revision(session, road, date, now), Status(row.status)

    entry = trip.entry if trip.entry in road.model.entries else road.model.entries[0]
    return SubmissionReply(
        **dict(forecast.reply(entry)),
        counted=status == Status.COUNTED,
        status=status,
        notice=_NOTICES.get(status),
    )


def _trip(road: Road, submission: Submission) -> Trip:
    planned = road.slot_starting_at(submission.planned, "planned")
    chosen = road.slot_starting_at(submission.chosen, "chosen") if submission.chosen else None
    return Trip(submission.entry, submission.exit, planned, chosen)


def _shown(session: Session, road: Road, trip: Trip, given: list[float] | None) -> Document:
    if given is None:
        forecasts = forecasts_for(session, road, {trip.planned.date, trip.taken.date})
        return {str(date): each.revised_min(trip.entry) for date, each in forecasts.items()}
    road.timetable(trip.planned.date).model.check_one_each(given, "shown_min")
    return {str(trip.planned.date): given}
