from app.base.access.guards import operator_api
from app.base.fields import Date
from app.base.web.dependencies import CorridorId, Entry, Exit, PathDate, Running
from app.console.reports.schemas import DateSummary, Report
from app.console.reports.service import report, summaries
from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts.service import published_dates

protected = operator_api("Watching")


@protected.get("/corridors/{id}/reports")
def list_reports(
    context: Running, corridor_id: CorridorId, since: Date | None = None
) -> list[DateSummary]:
    """An overview of the dates from today, or from `since`."""
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        dates = published_dates(session, corridor, since or corridor.date_at(context.now()))
        return summaries(session, corridor, dates, context.now())


@protected.get("/corridors/{id}/reports/{date}")
def read_report(
    context: Running,
    corridor_id: CorridorId,
    date: PathDate,
    entry: Entry = None,
    exit: Exit = None,
) -> Report:
    """Everything on the console's page for a date."""
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        return report(session, corridor, date, corridor.trip_ends(entry, exit), context.now())
