"""The current forecast, for anyone, without answering."""

from fastapi import APIRouter, Request, Response

from app.base.web.dependencies import CorridorId, Entry, Exit, PathDate, Running
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.base.web.replies import shareable
from app.forecasting.corridors.service import get_road
from app.forecasting.forecasts.day_view import DayView, neighbours
from app.forecasting.forecasts.service import forecasts_for, published_dates
from app.forecasting.incidents.service import drops_on
from models.errors import InputError

router = APIRouter()


@router.get("/routes/{id}/forecasts/{date}")
def forecast_page(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    date: PathDate,
    entry: Entry = None,
    exit: Exit = None,
) -> Response:
    with context.database.read() as session:
        road = get_road(session, corridor_id)
        today = road.date_at(context.now())
        around = neighbours(published_dates(session, road, today), date)
        forecasts = forecasts_for(session, road, [each for each in (date, *around) if each])
        forecast = forecasts.get(date)
        drops = drops_on(session, road, forecast)
    errors = []
    try:
        entry, exit = road.trip_ends(entry, exit)
    except InputError as error:
        if not {entry, exit} <= road.names.keys():
            raise
        # The two lists cannot keep anyone from choosing an exit before their entry.
        errors, (entry, exit) = [error], road.trip_ends(entry, None)
    page = render(
        request,
        "drivers/forecasts/day.html",
        status=404 if not forecast else 422 if errors else 200,
        errors=errors,
        road=road,
        date=date,
        entry=entry,
        exit=exit,
        drops=drops,
        now=context.now(),
        is_past=date < today,
        around=[forecasts[each] if each else None for each in around],
        view=DayView(forecast, entry, language_of(request), chosen_exit=exit) if forecast else None,
    )
    return shareable(request, page, "Accept-Language, Cookie")
