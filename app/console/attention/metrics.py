"""Metrics for Prometheus. The concerns are read from the database at each scrape."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import get_args

from fastapi import APIRouter, Request
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy.exc import SQLAlchemyError

from app.base.access.guards import bearer_of
from app.base.jobs.requests import runner_of
from app.base.web.dependencies import Running
from app.base.web.metrics import exposition
from app.console.attention.service import Concern, Kind, concerns

router = APIRouter(tags=["Service"])


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(request: Request, context: Running) -> PlainTextResponse:
    """For Prometheus: requests, summed over the workers, and how many concerns there are.

    With the operator's token, also what each concern is about.
    """
    bearer = bearer_of(request)
    try:
        if bearer.token:
            bearer.admit(context, partners=False, set_id=None)
        found = concerns(context, runner_of(request).kinds)
    except SQLAlchemyError:
        found = None
    gauges = generate_latest(_Gauges(found, with_subjects=bool(bearer.token)))
    return PlainTextResponse(exposition() + gauges, media_type=CONTENT_TYPE_LATEST)


@dataclass
class _Gauges(Collector):
    found: list[Concern] | None
    with_subjects: bool

    def collect(self) -> Iterator[GaugeMetricFamily]:
        found = self.found
        yield GaugeMetricFamily("peakshift_database_up", "Whether it answers.", found is not None)
        if found is None:
            return
        totals = GaugeMetricFamily("peakshift_concerns", "How many of each kind.", labels=["kind"])
        for kind in get_args(Kind):
            totals.add_metric([kind], sum(concern.kind == kind for concern in found))
        yield totals
        if self.with_subjects:
            each = GaugeMetricFamily("peakshift_concern", "1 for each.", labels=["kind", "subject"])
            for concern in found:
                each.add_metric([concern.kind, concern.subject], 1)
            yield each
