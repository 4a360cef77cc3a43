from typing import Annotated

from fastapi import APIRouter, Query

from app.base.access.guards import UPLOAD_BYTES, operator_api
from app.base.web.dependencies import CorridorId, Running, TableFile, upload_of
from app.forecasting.calendars.schemas import CalendarFileOptions, CalendarSpec
from app.forecasting.calendars.service import add_entries, add_file, calendar_of
from app.forecasting.corridors.service import corridor_named

public = APIRouter(tags=["Corridors"])
protected = operator_api("Corridors")
uploads = operator_api("Corridors", most_bytes=UPLOAD_BYTES)


@public.get("/corridors/{id}/calendar")
def get_calendar(context: Running, corridor_id: CorridorId) -> CalendarSpec:
    return calendar_of(context, corridor_named(context, corridor_id))


@protected.put("/corridors/{id}/calendar")
def put_calendar(context: Running, corridor_id: CorridorId, calendar: CalendarSpec) -> CalendarSpec:
    """Replace the operator's entries. Baselines that are already published stay as they are."""
    return calendar_of(context, add_entries(context, corridor_id, calendar.entries, replace=True))


@uploads.post("/corridors/{id}/calendar")
def upload_calendar(
    context: Running,
    corridor_id: CorridorId,
    file: TableFile,
    options: Annotated[CalendarFileOptions, Query()],
) -> CalendarSpec:
    """Add the entries in a table or an iCalendar file."""
    upload = upload_of(file)
    calendar = calendar_of(context, add_file(context, corridor_id, upload, options))
    return calendar.model_copy(update={"file_notes": [str(note) for note in upload.notes]})
