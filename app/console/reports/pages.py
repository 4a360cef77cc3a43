"""The console's overview, a corridor's dates, and one date in depth."""

import datetime as dt

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.fields import Date
from app.base.jobs.requests import runner_of
from app.base.web.dependencies import CorridorId, Entry, Exit, PathDate, Running
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.console.attention.service import concerns
from app.console.moderation.holds import held_groups
from app.console.reports.charts import bottleneck_charts, measured_chart, report_charts
from app.console.reports.service import report, summaries
from app.console.trust.wording import how_far
from app.forecasting.corridors.service import all_corridors, load_corridor
from app.forecasting.forecasts.live import TripNow
from app.forecasting.forecasts.pending import being_renewed
from app.forecasting.forecasts.service import get_forecast, published_dates
from app.forecasting.incidents.service import drops_on, hindered_corridors
from app.forecasting.responses.tables import HoldRow
from app.measuring.detectors.plots import speed_contour
from app.measuring.live.renewing import outdated_dates
from app.measuring.live.today import measured_so_far

router = console_pages()
_CORRIDORS_IN_FULL = 10
_DATES_IN_OVERVIEW = 10
_DATES_A_PAGE = 40


@router.get("")
def overview(request: Request, context: Running) -> Response:
    """The first corridors' coming dates. All corridors are watched for what needs attention."""
    now, coming = context.now(), []
    with context.database.read() as session:
        corridors = all_corridors(session)
        for corridor in corridors[:_CORRIDORS_IN_FULL]:
            dates = published_dates(
                session, corridor, corridor.date_at(now), _DATES_IN_OVERVIEW + 1
            )
            coming.append(
                (
                    corridor,
                    summaries(session, corridor, dates[:_DATES_IN_OVERVIEW], now),
                    len(dates),
                )
            )
        hindered = hindered_corridors(session, now)
    return render(
        request,
        "console/reports/overview.html",
        coming=coming,
        others=corridors[_CORRIDORS_IN_FULL:],
        hindered=hindered,
        renewing=being_renewed(context),
        concerns=concerns(context, runner_of(request).kinds),
    )


@router.get("/corridors/{id}")
def corridor_dates(
    request: Request, context: Running, corridor_id: CorridorId, since: Date | None = None
) -> Response:
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        since = since or corridor.date_at(context.now()) - dt.timedelta(weeks=1)
        dates = published_dates(session, corridor, since, _DATES_A_PAGE + 1)
        rows = summaries(session, corridor, dates[:_DATES_A_PAGE], context.now())
        outdated = outdated_dates(session, {corridor.id: corridor}, context.now())[corridor.id]
    later = dates[_DATES_A_PAGE] if dates[_DATES_A_PAGE:] else None
    return render(
        request,
        "console/reports/corridor.html",
        corridor=corridor,
        rows=rows,
        since=since,
        later=later,
        outdated=outdated,
        renewing=being_renewed(context),
    )


@router.get("/corridors/{id}/dates/{date}")
def date_report(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    date: PathDate,
    entry: Entry = None,
    exit: Exit = None,
) -> Response:
    now = context.now()
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        ends, forecast = corridor.trip_ends(entry, exit), get_forecast(session, corridor, date)
        found, drops = (
            report(session, corridor, date, ends, now),
            drops_on(session, corridor, forecast),
        )
        so_far = measured_so_far(session, corridor, date, ends)
        groups = held_groups(session, {corridor.id: corridor}, HoldRow.date == date)
    language = language_of(request)
    return render(
        request,
        "console/reports/date.html",
        corridor=corridor,
        date=date,
        report=found,
        warnings=forecast.warnings,
        trust=how_far(forecast.parameters),
        drops=drops,
        renewing=being_renewed(context),
        groups=groups,
        live=TripNow.of(forecast, *ends, now),
        measured=so_far and measured_chart(forecast, ends, so_far.trip_min, language),
        contour=so_far and speed_contour(so_far.survey, date, language),
        charts=report_charts(found, corridor.timetable(date), language),
        bottleneck_charts={
            each.id: bottleneck_charts(each, corridor.timetable(date), language)
            for each in found.bottlenecks
        },
        now=corridor.local(now),
    )
