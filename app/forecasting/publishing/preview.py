"""What the preview shows of a date: the whole trip, and each bottleneck's queue."""

from dataclasses import dataclass
from functools import cached_property
from itertools import cycle
from typing import NamedTuple

import numpy as np

from app.base.web.charts import Chart, Trace
from app.forecasting.corridors.names import Name
from app.forecasting.forecasts.day_view import DayView, clock_ticks
from app.forecasting.publishing.drafts import Revision
from models.arrays import Series
from models.forecast.lengths import lengths_by_clock_km

_CLOCK_MIN = np.arange(0.0, 32 * 60 + 1, 5)
_SHORTEST_KM = 0.05
_STYLES = ("first", "second", "third", "fourth")


class QueueShown(NamedTuple):
    head: Name
    lengths_km: Series
    is_kept: bool

    @property
    def longest_km(self) -> float:
        return float(self.lengths_km.max())


@dataclass(frozen=True)
class DatePreview:
    view: DayView
    revision: Revision

    @cached_property
    def queues(self) -> list[QueueShown]:
        """Of the bottlenecks that have one."""
        forecast = self.view.forecast
        lengths_km = lengths_by_clock_km(forecast.result, _CLOCK_MIN)
        queues = (
            QueueShown(each.name, lengths_km[each.id], each.id in self.revision.kept)
            for each in forecast.corridor.bottlenecks
        )
        return [queue for queue in queues if queue.longest_km >= _SHORTEST_KM]

    def queue_chart(self) -> Chart:
        language = self.view.language
        is_queued = np.max([queue.lengths_km for queue in self.queues], axis=0) >= _SHORTEST_KM
        until_hour = 24 if _CLOCK_MIN[is_queued].max() < 24 * 60 else 32
        shown = until_hour * 60 >= _CLOCK_MIN
        times = _CLOCK_MIN[shown].tolist()
        return Chart(
            description=language.say(
                "The length of each queue through the day. The longest reaches %(km)s km.",
                km=f"{max(queue.longest_km for queue in self.queues):.1f}",
            ),
            traces=[
                Trace(language.name(q.head), times, q.lengths_km[shown].tolist(), style=style)
                for q, style in zip(self.queues, cycle(_STYLES))
            ],
            x_ticks=clock_ticks(self.view.forecast.timetable, until_hour),
            x_label=language.say("Time of day"),
            y_label=language.say("Queue length, km"),
        )
