"""Responses that a trusted program sends on behalf of its own users."""

from sqlalchemy.orm import Session

from app.context import Context
from app.corridors.road import Road
from app.corridors.service import changing, touch
from app.db.base import Document
from app.forecasts.service import forecasts_for, get_forecast
from app.responses import ledger
from app.responses.schemas import Submission, SubmissionReply
from app.responses.tables import ResponseRow, Status
from app.responses.trip import Trip, check_not_past
from models.errors import InputError

_NOTICES = {
    Status.MISSES_BOTTLENECK: "This trip does not pass the bottleneck, so it is not counted.",
    Status.EXCLUDED: "An operator has excluded this respondent's answer for this date.",
}


def submit(
    context: Context, corridor_id: str, source: str, submission: Submission
) -> SubmissionReply:
    """One response counts for each respondent and planned date; a repeat replaces it."""
    with changing(context, corridor_id) as (session, road):
        now = context.now()
        crosses = road.model.crosses_bottleneck(submission.entry, submission.exit)
        trip = _trip(road, submission)
        check_not_past(trip.planned, now, "planned")
        check_not_past(trip.taken, now, "chosen")
        date = trip.planned.date
        get_forecast(session, road, date, "planned")

        earlier = ledger.current_response(session, road.id, source, submission.respondent, date)
        status = Status.COUNTED if crosses else Status.MISSES_BOTTLENECK
        if crosses and earlier and earlier.status == Status.EXCLUDED:
            status = Status.EXCLUDED
        if not (earlier and Trip.of(road, earlier) == trip):
            row = ResponseRow(
                corridor_id=road.id,
                source=source,
                respondent=submission.respondent,
                **trip.columns(),
                shown_min=_shown(session, road, trip, submission.shown_min) if crosses else {},
                status=status,
                received_at=now,
                previous_access_at=earlier.received_at if earlier else None,
            )
            ledger.record(session, row, replacing=earlier)
            road = touch(session, road)
        forecast = get_forecast(session, road, date)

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
    slots = len(road.timetable(trip.planned.date).slots)
    if len(given) != slots:
        raise InputError(
            "This date has %(slots)s slots, but %(given)s values were given.",
            field="shown_min",
            slots=slots,
            given=len(given),
        )
    return {str(trip.planned.date): given}
