from typing import Annotated

from fastapi import Query, Response

from app.base.access.guards import UPLOAD_BYTES, operator_api
from app.base.fields import Date, clock_minutes
from app.base.web.dependencies import CorridorId, PathDate, Running, TableFile, upload_of
from app.base.web.replies import CSV_REPLY, csv_download
from app.forecasting.corridors.schemas import ParameterChoices
from app.forecasting.corridors.service import corridor_named, load_corridor
from app.forecasting.forecasts.baselines import BaselineSpec
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.replies import forecast_reply
from app.forecasting.forecasts.schemas import ForecastReply
from app.forecasting.publishing import parameters, service
from app.forecasting.publishing.announcements import announced_queue
from app.forecasting.publishing.baseline_files import read_baselines
from app.forecasting.publishing.drafts import Revision, draft_of
from app.forecasting.publishing.heads import bottleneck_named
from app.forecasting.publishing.samples import SampleKind, sample_file
from app.forecasting.publishing.schemas import (
    CLEAR_OTHERS,
    Announcement,
    FileOptions,
    ParametersReply,
    Publication,
)

protected = operator_api("Publishing")
uploads = operator_api("Publishing", most_bytes=UPLOAD_BYTES)
Preview = Annotated[bool, Query(description="Reply as usual, but store nothing.")]


class UploadOptions(FileOptions):
    preview: bool = False


@protected.put("/corridors/{id}/baselines/{date}")
def put_baseline(
    context: Running,
    corridor_id: CorridorId,
    date: PathDate,
    baseline: BaselineSpec,
    preview: Preview = False,
) -> ForecastReply:
    """Publish or replace a date's baseline. Its responses are kept. Read the `warnings`."""
    ((forecast, _),) = service.publish(context, corridor_id, {date: baseline}, preview=preview)
    return forecast_reply(forecast, *baseline.trip_on(forecast.corridor.model))


@protected.get("/corridors/{id}/baselines/{date}", response_model_exclude_none=True)
def get_baseline(context: Running, corridor_id: CorridorId, date: PathDate) -> BaselineSpec:
    with context.database.read() as session:
        row = service.baseline_row(session, load_corridor(session, corridor_id), date)
        return BaselineSpec(**row.definition)


@protected.delete("/corridors/{id}/baselines/{date}", status_code=204)
def withdraw_baseline(context: Running, corridor_id: CorridorId, date: PathDate) -> None:
    """The date then has no forecast. Its responses are kept; its own parameters are not."""
    service.withdraw_baseline(context, corridor_id, date)


@protected.put("/corridors/{id}/announcements/{date}")
def put_announcement(
    context: Running,
    corridor_id: CorridorId,
    date: PathDate,
    queue: Announcement,
    preview: Preview = False,
    clear_others: Annotated[bool, Query(description=CLEAR_OTHERS)] = False,
) -> ForecastReply:
    """Publish one bottleneck's queue from its start, peak and end."""
    corridor = corridor_named(context, corridor_id)
    bottleneck = bottleneck_named(corridor.bottleneck_names, queue.bottleneck, "bottleneck")
    peak = clock_minutes(queue.peak), clock_minutes(queue.peak_until or queue.peak)
    start, end = clock_minutes(queue.start), clock_minutes(queue.end)
    draft = draft_of(corridor, {bottleneck: announced_queue(start, peak, queue.peak_km, end)})
    (published,) = service.publish(
        context, corridor_id, {date: draft}, preview=preview, keep_others=not clear_others
    )
    return _reply(*published)


@uploads.post("/corridors/{id}/baselines")
def upload_baselines(
    context: Running,
    corridor_id: CorridorId,
    file: TableFile,
    options: Annotated[UploadOptions, Query()],
) -> Publication:
    """Publish every date in a file of announcements, queue lengths, travel times or demand."""
    upload = upload_of(file)
    drafts = read_baselines(corridor_named(context, corridor_id), upload, options)
    revised = service.publish(
        context, corridor_id, drafts, preview=options.preview, keep_others=not options.clear_others
    )
    return Publication(
        published=not options.preview,
        notes=upload.notes,
        replaced=[forecast.date for forecast, revision in revised if revision.replaces],
        forecasts=[_reply(*each) for each in revised],
    )


@protected.get("/corridors/{id}/samples/{kind}", response_class=Response, responses=CSV_REPLY)
def get_sample_file(
    context: Running, corridor_id: CorridorId, kind: SampleKind, date: Date | None = None
) -> Response:
    """A made-up file that fits this corridor."""
    corridor = corridor_named(context, corridor_id)
    return csv_download(f"sample-{kind}.csv", sample_file(corridor, kind, date, context.now()))


@protected.get("/corridors/{id}/parameters")
def get_corridor_parameters(context: Running, corridor_id: CorridorId) -> ParametersReply:
    return parameters.get_parameters(context, corridor_id, None)


@protected.put("/corridors/{id}/parameters")
def put_corridor_parameters(
    context: Running, corridor_id: CorridorId, choices: ParameterChoices
) -> ParametersReply:
    """Those left out return to their defaults."""
    return parameters.set_parameters(context, corridor_id, None, choices)


@protected.get("/corridors/{id}/parameters/{date}")
def get_date_parameters(
    context: Running, corridor_id: CorridorId, date: PathDate
) -> ParametersReply:
    return parameters.get_parameters(context, corridor_id, date)


@protected.put("/corridors/{id}/parameters/{date}")
def put_date_parameters(
    context: Running, corridor_id: CorridorId, date: PathDate, choices: ParameterChoices
) -> ParametersReply:
    """Those left out follow the corridor's."""
    return parameters.set_parameters(context, corridor_id, date, choices)


def _reply(forecast: DatedForecast, revision: Revision) -> ForecastReply:
    reply = forecast_reply(forecast, *revision.baseline.trip_on(forecast.corridor.model))
    reply.warnings += map(str, revision.warnings)
    return reply
