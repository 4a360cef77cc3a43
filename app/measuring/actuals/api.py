from typing import Annotated

from fastapi import Query

from app.base.access.guards import UPLOAD_BYTES, operator_api
from app.base.web.dependencies import (
    CorridorId,
    Entry,
    Exit,
    PathDate,
    Running,
    TableFile,
    upload_of,
)
from app.forecasting.corridors.service import load_corridor
from app.measuring.actuals.files import import_actuals
from app.measuring.actuals.schemas import Actuals, ActualsOptions, ScoredDate, Scores, StoredActuals
from app.measuring.actuals.scores import all_scores, score_date
from app.measuring.actuals.service import delete_actuals, store_actuals

protected = operator_api("Judging", most_bytes=UPLOAD_BYTES)


@protected.post("/corridors/{id}/actuals")
def upload_actuals(
    context: Running,
    corridor_id: CorridorId,
    file: TableFile,
    options: Annotated[ActualsOptions, Query()],
) -> list[StoredActuals]:
    """Store measured travel times for any number of past dates."""
    upload = upload_of(file)
    stored = [each for _, each in import_actuals(context, corridor_id, upload, options)]
    stored[0].notes = upload.notes
    return stored


@protected.put("/corridors/{id}/actuals/{date}")
def put_actuals(
    context: Running, corridor_id: CorridorId, date: PathDate, actuals: Actuals
) -> StoredActuals:
    return store_actuals(context, corridor_id, [(date, actuals)])[0]


@protected.delete("/corridors/{id}/actuals/{date}", status_code=204)
def remove_actuals(context: Running, corridor_id: CorridorId, date: PathDate) -> None:
    delete_actuals(context, corridor_id, date)


@protected.get("/corridors/{id}/scores")
def read_scores(context: Running, corridor_id: CorridorId) -> Scores:
    """Every date that has actuals, and the share with an error of 30 minutes or more."""
    with context.database.read() as session:
        return all_scores(session, load_corridor(session, corridor_id))


@protected.get("/corridors/{id}/scores/{date}")
def read_score(
    context: Running,
    corridor_id: CorridorId,
    date: PathDate,
    entry: Entry = None,
    exit: Exit = None,
) -> ScoredDate:
    """Baseline, revised and actual together, as the forecast stood when the date began."""
    with context.database.read() as session:
        return score_date(session, load_corridor(session, corridor_id), date, entry, exit)
