"""The same concerns, as Prometheus gauges. They are read from the database at each scrape."""

from collections.abc import Iterator, Mapping
from typing import get_args

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy.exc import SQLAlchemyError

from app.base.context import Context
from app.base.jobs.kinds import JobKind
from app.console.attention.service import Kind, concerns


class Concerns(Collector):
    def __init__(self, context: Context, kinds: Mapping[str, JobKind]) -> None:
        self._context, self._kinds = context, kinds

    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            found = concerns(self._context, self._kinds)
        except SQLAlchemyError:
            found = None
        yield GaugeMetricFamily("peakshift_database_up", "Whether it answers.", found is not None)
        if found is None:
            return
        totals = GaugeMetricFamily("peakshift_concerns", "How many of each kind.", labels=["kind"])
        for kind in get_args(Kind):
            totals.add_metric([kind], sum(concern.kind == kind for concern in found))
        each = GaugeMetricFamily("peakshift_concern", "1 for each.", labels=["kind", "subject"])
        for concern in found:
            each.add_metric([concern.kind, concern.subject], 1)
        yield from (totals, each)
