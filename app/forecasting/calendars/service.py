"""Reading and changing a corridor's calendar, which is part of its definition."""

import json
from collections.abc import Callable, Sequence

from sqlalchemy import update

from app.base.access import audit
from app.base.context import Context
from app.base.files.upload import Upload
from app.base.problems import Problem
from app.forecasting.calendars.files import read_calendar
from app.forecasting.calendars.schemas import CalendarFileOptions, CalendarSpec
from app.forecasting.changes.service import record_change
from app.forecasting.changes.tables import Changed
from app.forecasting.corridors.calendar import RoadCalendar
from app.forecasting.corridors.calendar_entries import MOST_ENTRIES, CalendarEntry
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import corridor_named, load_corridor
from app.forecasting.corridors.tables import CorridorRow
from app.forecasting.forecasts.changes import changing
from models.errors import InputError, Message

Entries = Sequence[CalendarEntry]


def calendar_of(context: Context, corridor: Corridor) -> CalendarSpec:
    calendar = RoadCalendar.of(corridor.spec)
    note = calendar.note(corridor.date_at(context.now()).year)
    return CalendarSpec(
        entries=list(calendar.entries),
        holiday_region=calendar.region,
        note=str(note) if note else None,
    )


def add_file(
    context: Context, corridor_id: str, upload: Upload, options: CalendarFileOptions
) -> Corridor:
    now = corridor_named(context, corridor_id).local(context.now())
    entries = read_calendar(upload, options.kind, now)
    return add_entries(context, corridor_id, entries, replace=options.replace)


def add_entries(
    context: Context, corridor_id: str, new: Entries, *, replace: bool = False
) -> Corridor:
    """An entry that is there already is not added again, so a retry is safe."""
    return _change(context, corridor_id, lambda stored: new if replace else [*stored, *new])


def remove_entry(context: Context, corridor_id: str, entry: CalendarEntry) -> Corridor:
    def without(stored: Entries) -> Entries:
        if entry not in stored:
            raise Problem("This entry has been removed already.", status=404)
        return [each for each in stored if each != entry]

    return _change(context, corridor_id, without)


def _change(context: Context, corridor_id: str, edit: Callable[[Entries], Entries]) -> Corridor:
    with changing(context, corridor_id) as (session, corridor):
        entries = list(dict.fromkeys(edit(corridor.spec.calendar)))
        if len(entries) > MOST_ENTRIES:
            raise InputError("A calendar can hold at most %(limit)s entries.", limit=MOST_ENTRIES)
        if entries != corridor.spec.calendar:
            spec = corridor.spec.model_copy(update={"calendar": entries})
            definition = json.dumps(spec.document, ensure_ascii=False)
            session.execute(
                update(CorridorRow).filter_by(id=corridor.id).values(definition=definition)
            )
            record_change(context, session, corridor, Changed.CALENDAR)
            summary = Message("Changed the calendar. Entries now: %(count)s.", count=len(entries))
            audit.log(context, session, "calendar.changed", corridor.id, summary)
        return load_corridor(session, corridor_id)
