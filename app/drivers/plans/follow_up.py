"""What follows a stored answer, while other drivers are already storing theirs."""

import logging

from sqlalchemy import bindparam, update
from sqlalchemy.exc import SQLAlchemyError

from app.base.context import Context
from app.drivers.advice.service import advice_for
from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts.service import forecasts_for
from app.forecasting.forecasts.trail import store_points, trail_point
from app.forecasting.responses.holds import screen
from app.forecasting.responses.ledger import Ledger
from app.forecasting.responses.tables import ResponseRow
from app.forecasting.responses.trip import Trip

_NOTE = update(ResponseRow).where(ResponseRow.id == bindparam("row"))
_log = logging.getLogger("peakshift")


def follow_up(context: Context, ledger: Ledger, row: ResponseRow | None = None) -> None:
    """What was stored counts whatever happens here, so its driver is not told to send it again."""
    try:
        # Also the dates that an answer has left, where it may have been a script's cover.
        for date in sorted(ledger.changed_dates):
            screen(context, ledger.corridor, date)
        if row and (ledger.changed_dates or row.answered_min is None):
            _note_what_is_shown(context, row)
    except SQLAlchemyError as error:
        _log.error("An answer was stored, but not followed up: %s", type(error).__name__)


def _note_what_is_shown(context: Context, row: ResponseRow) -> None:
    """The next page shows the forecast with this very answer in it."""
    now, shown = context.now(), dict[str, object]()
    with context.database.read() as session:
        corridor = load_corridor(session, row.corridor_id)
        trip = Trip.of(corridor, row)
        forecasts = forecasts_for(session, corridor, {trip.planned.date, trip.taken.date})
        if own := forecasts.get(trip.taken.date):
            minutes = own.revised_min(trip.entry, trip.exit)
            shown["answered_min"] = minutes[trip.taken.index]
        if own and not trip.chosen:
            advice = advice_for(session, corridor, own, trip.entry, trip.exit, trip.planned, now)
            shown |= {"shown_min": {str(own.date): minutes}, "advice": advice.record}
    planned = forecasts.get(trip.planned.date)
    point = trail_point(corridor, planned, now) if planned else None
    with context.database.note() as session:
        store_points(session, [point])
        if shown:
            session.connection().execute(_NOTE, {"row": row.id, **shown})
