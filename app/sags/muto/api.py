from typing import Annotated

import numpy as np
from fastapi import File, Query, UploadFile

from app.base.web.dependencies import upload_of
from app.base.web.heavy import heavy_router
from app.sags import limits
from app.sags.muto import schemas, service
from models.sags import settling
from models.sags.logistic import logistic

_TAG = "Sags: where a queue settles"
small = heavy_router(most_bytes=limits.SMALL_BODY_BYTES, tag=_TAG)
files = heavy_router(most_bytes=limits.FILE_BYTES, tag=_TAG)


@small.post("/sags/muto/published-score")
def published_score(given: schemas.PublishedInput) -> schemas.PublishedReply:
    """For reproduction only: the paper's Table 5 gives 0.73 at every sag, settled or not."""
    by = settling.Coefficients(**given.coefficients.model_dump())
    sags = (settling.PassedSag(**sag.model_dump()) for sag in given.sags)
    score = np.array([settling.published_score(by, sag) for sag in sags])
    return schemas.PublishedReply.of(score=score, probability=logistic(score))


@small.post("/sags/muto/event-posterior")
def event_posterior(event: schemas.EventInput) -> schemas.EventReply:
    """One event's ABIC and posterior mode. ABIC has no minimum for one event, so none is sought."""
    given = np.array(event.score, float), event.w, np.array(event.settled, float)
    return schemas.EventReply.of(
        abic=settling.event_abic(*given), q_map=settling.posterior_mode(*given)
    )


@small.post("/sags/muto/pooled-fit")
def pooled_fit(given: schemas.PooledInput) -> schemas.PooledReply:
    """One logistic regression over all events, and the chances and ranks that it gives."""
    return service.pooled_fit(given)


@small.post("/sags/muto/compare")
def compare_features(given: schemas.ComparisonInput) -> schemas.FeatureComparison:
    """Choices of features, by ABIC and by leaving out one event at a time."""
    return service.compare_features(given)


@files.post("/sags/muto/rank")
def rank_latent_bottlenecks(
    options: Annotated[schemas.RankOptions, Query()],
    file: Annotated[
        UploadFile | None, File(description="Sags or an alignment. By default, the events' sags.")
    ] = None,
    events: Annotated[
        UploadFile | None, File(description="Observed events. By default, the paper's.")
    ] = None,
) -> schemas.RoadRanking:
    """A road's sags as latent bottlenecks, the likeliest first."""
    road, observed = (upload_of(each) if each else None for each in (file, events))
    return service.rank_files(road, observed, options)
