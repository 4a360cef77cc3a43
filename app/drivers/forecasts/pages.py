"""The current forecast, for anyone, without answering."""

from fastapi import APIRouter, Request, Response

from app.base.web.dependencies import CorridorId, Entry, PathDate, Running
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.base.web.replies import shareable
from app.forecasting.corridors.service import get_road
from app.forecasting.forecasts.day_view import DayView, neighbours
from app.forecasting.forecasts.service import forecasts_for, published_dates
from app.forecasting.incidents.service import drops_on

router = APIRouter()


@router.get("/routes/{id}/forecasts/{date}")
def forecast_page(
    request: Request, context: Running, corridor_id: CorridorId, date: PathDate, entry: Entry = None
) -> Response:
    with context.database.read() as session:
        road = get_road(session, corridor_id)
        today = road.date_at(context.now())
        around = neighbours(published_dates(session, road, today), date)
        forecasts = forecasts_for(session, road, [each for each in (date, *around) if each])
        entry, forecast = road.entry_or_first(entry), forecasts.get(date)
        drops = drops_on(session, road, forecast)
    page = render(
        request,
        "drivers/forecasts/day.html",
        status=200 if forecast else 404,
        road=road,
        date=date,
        entry=entry,
        drops=drops,
        is_past=date < today,
        around=[forecasts[each] if each else None for each in around],
        view=DayView(forecast, entry, language_of(request)) if forecast else None,
    )
    return shareable(request, page, "Accept-Language, Cookie")
