from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response

from app.base.db.base import Document
from app.base.fields import Date
from app.base.files.csv_writer import csv_bytes
from app.base.web.dependencies import CorridorId, Entry, Exit, PathDate, Running
from app.base.web.replies import CSV_REPLY, csv_download, json_reply, shareable
from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts.replies import forecast_document
from app.forecasting.forecasts.schemas import ForecastReply, ForecastSlot, PublishedDate
from app.forecasting.forecasts.service import forecasts_for, get_forecast, published_dates

public = APIRouter(tags=["Forecasts"])


@public.get("/corridors/{id}/forecasts")
def list_forecasts(
    context: Running,
    corridor_id: CorridorId,
    since: Annotated[Date | None, Query(description="By default, the corridor's today.")] = None,
) -> list[PublishedDate]:
    """The dates that have a forecast, earliest first, at most 400."""
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        dates = published_dates(session, corridor, since or corridor.date_at(context.now()))
        forecasts = forecasts_for(session, corridor, dates).values()
    return [
        PublishedDate(
            date=forecast.date,
            example=forecast.example,
            respondents=forecast.respondents,
            worst_delay_min=round(forecast.worst_delay_min, 1),
            holiday_unmeasured=bool(forecast.never_measured),
        )
        for forecast in forecasts
    ]


@public.get(
    "/corridors/{id}/forecasts/{date}",
    response_model=ForecastReply,
    responses={
        **CSV_REPLY,
        304: {"description": "Unchanged since the ETag in `If-None-Match`."},
    },
)
def read_forecast(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    date: PathDate,
    entry: Entry = None,
    exit: Exit = None,
    format: Annotated[
        Literal["json", "csv"] | None, Query(description="Or send `Accept: text/csv`.")
    ] = None,
) -> Response:
    """Each slot's travel time from the entry to the exit, before and after everyone's answers."""
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        forecast = get_forecast(session, corridor, date)
    document = forecast_document(forecast, *corridor.trip_ends(entry, exit), context.now())
    if format == "csv" or (not format and request.headers.get("accept", "").startswith("text/csv")):
        file_name = f"{corridor.id}-{date}-{document['entry']}.csv"
        return shareable(request, csv_download(file_name, _as_csv(document["slots"])), "Accept")
    return shareable(request, json_reply(document), "Accept")


def _as_csv(slots: list[Document]) -> bytes:
    """Without the columns that would say nothing."""
    has_unmeasured = any(slot["unmeasured"] for slot in slots)
    left_out = {"queues"} if has_unmeasured else {"queues", "unmeasured"}
    names = [
        name
        for name in ForecastSlot.model_fields
        if name not in left_out and any(slot.get(name) is not None for slot in slots)
    ]
    rows = [[slot.get(name) for name in names] for slot in slots]
    return csv_bytes([names, *rows], for_excel=False)
