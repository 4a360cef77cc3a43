from typing import Annotated

from fastapi import Query

from app.base.access.guards import operator_api
from app.base.jobs.requests import as_job
from app.base.web.dependencies import CorridorId, PathDate, Running
from app.forecasting.corridors.service import corridor_named
from app.forecasting.forecasts.replies import forecast_reply
from app.forecasting.publishing.service import publish
from app.measuring.actuals.schemas import StoredActuals
from app.measuring.detectors import store
from app.measuring.detectors.parameters import SetId
from app.measuring.history import schemas, service
from app.measuring.history.hindcast import run_hindcast
from models.errors import Message

protected = operator_api("Detectors")


class PublishOptions(schemas.HistoryOptions):
    preview: bool = False


@protected.get("/detectors/{set}/hindcast")
@as_job(Message("Hindcast"))
def hindcast_detectors(
    context: Running, set_id: SetId, options: Annotated[schemas.HindcastOptions, Query()]
) -> schemas.HindcastReply:
    """Forecast each past date from the readings before it, as publishing would have."""
    survey = store.load_survey(context, set_id)
    corridor = corridor_named(context, options.corridor) if options.corridor else None
    return run_hindcast(survey, options, corridor)


@protected.post("/detectors/{set}/corridors/{id}/actuals")
@as_job(Message("Measuring past trips"))
def store_measured_actuals(
    context: Running, set_id: SetId, corridor_id: CorridorId
) -> list[StoredActuals]:
    """Store the measured travel times and queue lengths, from each entry, for the scores."""
    return service.store_measured(context, corridor_named(context, corridor_id), set_id)


@protected.put("/detectors/{set}/corridors/{id}/baselines/{date}")
@as_job(Message("Forecasting from history"))
def put_baseline_from_history(
    context: Running,
    set_id: SetId,
    corridor_id: CorridorId,
    date: PathDate,
    options: Annotated[PublishOptions, Query()],
) -> schemas.HistoryBaseline:
    """Learn a date's baseline and its 80 % ranges from like days, and publish it."""
    corridor = corridor_named(context, corridor_id)
    learnt = service.learn_baselines(context, corridor, set_id, [date], options)
    ((forecast, _),) = publish(context, corridor.id, learnt.drafts, preview=options.preview)
    baseline = learnt.drafts[date]
    return schemas.HistoryBaseline(
        published=not options.preview,
        notes=learnt.notes,
        baseline=baseline,
        forecast=forecast_reply(forecast, *baseline.trip_on(corridor.model)),
    )
