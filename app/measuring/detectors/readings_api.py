"""Exporting a set's readings, undoing an import, and removing readings."""

from typing import Annotated

from fastapi import Query, Response

from app.base.access.guards import operator_api
from app.base.jobs.requests import as_job
from app.base.web.dependencies import Running
from app.base.web.replies import CSV_REPLY, csv_download
from app.measuring.detectors import undoing
from app.measuring.detectors.exporting import export_readings
from app.measuring.detectors.parameters import ImportId, SetId
from app.measuring.detectors.removing import remove_readings
from app.measuring.detectors.schemas import Dates, PastImport, Removal, RemovalReply
from models.errors import Message

protected = operator_api("Detectors")
UNDOING, REMOVING = Message("Undo an import"), Message("Remove readings")


@protected.get("/detectors/{set}/export", response_class=Response, responses=CSV_REPLY)
def export_detector_readings(
    context: Running, set_id: SetId, dates: Annotated[Dates, Query()]
) -> Response:
    """As CSV that imports again to the same readings."""
    return csv_download(f"{set_id}.csv", export_readings(context, set_id, dates))


@protected.get("/detectors/{set}/imports")
def list_imports(context: Running, set_id: SetId) -> list[PastImport]:
    """The last ten that changed the set, the latest first."""
    return undoing.list_imports(context, set_id)


@protected.post("/detectors/{set}/imports/{import}/undo")
@as_job(UNDOING)
def undo_import(context: Running, set_id: SetId, import_id: ImportId) -> PastImport:
    """Put back what it replaced. Later imports, batches and removals stay. Safe to repeat."""
    return undoing.undo_import(context, set_id, import_id)


@protected.post("/detectors/{set}/removals")
@as_job(REMOVING)
def remove_detector_readings(context: Running, set_id: SetId, removal: Removal) -> RemovalReply:
    """Count the readings of some dates or stations. Send it again with `confirm` to remove them."""
    return remove_readings(context, set_id, removal)
