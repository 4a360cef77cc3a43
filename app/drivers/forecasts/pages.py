"""The current forecast, for anyone, without answering."""

from fastapi import APIRouter, Request, Response

from app.base.web.dependencies import CorridorId, Entry, Exit, PathDate, Running
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.base.web.replies import shareable
from app.drivers.forecasts.grid import Grid, beyond, grid_dates
from app.drivers.forecasts.sharing import shared
from app.drivers.forecasts.source import source_of
from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts.day_view import DayView
from app.forecasting.forecasts.notices import notices_for
from app.forecasting.forecasts.service import forecasts_for, published_dates
from models.errors import InputError

router = APIRouter()
_HOURS_UNFOLDED = 11


@router.get("/routes/{id}/forecasts/{date}")
def forecast_page(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    date: PathDate,
    entry: Entry = None,
    exit: Exit = None,
) -> Response:
    now, language = context.now(), language_of(request)
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        today = corridor.date_at(now)
        dates = published_dates(session, corridor, today)
        columns = grid_dates(dates, date) if date in dates else []
        forecasts = forecasts_for(session, corridor, columns or [date])
        forecast, source = forecasts.get(date), source_of(context, session, corridor)
        errors = []
        try:
            entry, exit = corridor.trip_ends(entry, exit)
        except InputError as error:
            if entry not in corridor.names or exit not in corridor.exit_names:
                raise
            # The two lists cannot keep anyone from choosing an exit before their entry.
            errors, (entry, exit) = [error], corridor.trip_ends(entry, None)
        notices = notices_for(session, corridor, forecast, (entry, exit), now)
    views = {day: DayView(each, entry, exit, language) for day, each in forecasts.items()}
    view, grid = views.get(date), None
    if view and columns:
        # A day without a queue is shown around noon.
        centre = view.slowest if view.has_queue else view.rows[len(view.rows) // 2]
        grid = Grid.around(list(views.values()), centre.slot, _HOURS_UNFOLDED, now)
    page = render(
        request,
        "drivers/forecasts/day.html",
        status=None if forecast else 404,
        errors=errors,
        corridor=corridor,
        date=date,
        entry=entry,
        exit=exit,
        notices=notices,
        now=now,
        is_past=date < today,
        around=beyond(dates, columns or [date]),
        view=view,
        grid=grid,
        source=source,
        shared=shared(request, corridor, date, entry, exit),
    )
    return shareable(request, page, "Accept-Language, Cookie")
