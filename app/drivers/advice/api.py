import datetime as dt
from typing import Annotated
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Query, Request

from app.base.fields import check_date
from app.base.web.dependencies import CorridorId, Entry, Exit, Running
from app.base.web.languages import language_of
from app.drivers.advice.schemas import AdviceReply
from app.drivers.advice.service import advice_for
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts.service import get_forecast
from app.forecasting.responses.receipts import receipt_for
from app.forecasting.responses.schemas import SlotStart
from app.forecasting.responses.trip import check_not_past

public = APIRouter(tags=["Advice"])


@public.get("/corridors/{id}/advice")
def read_advice(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    planned: Annotated[
        SlotStart, Query(description="A slot's start.", examples=["2027-08-15T17:00"])
    ],
    entry: Entry = None,
    exit: Exit = None,
    arrive_by: Annotated[
        SlotStart | None, Query(description="The driver must reach the exit by then.")
    ] = None,
) -> AdviceReply:
    """One sentence and up to three better slots. It follows the latest answers, so ask afresh."""
    now = context.now()
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        (entry, exit), own = (
            corridor.trip_ends(entry, exit),
            corridor.slot_starting_at(planned, "planned"),
        )
        check_not_past(own, now, "planned")
        deadline = _local(corridor, arrive_by, "arrive_by")
        forecast = get_forecast(session, corridor, own.date, "planned")
        advice = advice_for(session, corridor, forecast, entry, exit, own, now, deadline)
    return AdviceReply(
        sentence=language_of(request).say(advice.sentence),
        trip_min=advice.trip_min,
        in_time=advice.in_time,
        leave_by=advice.search.leave_by if advice.search else None,
        latest=advice.latest.start if advice.latest else None,
        alternatives=[option.figures for option in advice.options],
        receipt=receipt_for(context, corridor, entry, advice.record),
    )


def _local(corridor: Corridor, moment: dt.datetime | None, field: str) -> dt.datetime | None:
    if moment is None:
        return None
    check_date(moment.date(), field)
    zone = moment.tzinfo or ZoneInfo(corridor.spec.timezone)
    return corridor.local(moment.replace(tzinfo=zone))
