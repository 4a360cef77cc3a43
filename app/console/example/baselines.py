"""The example's days. Only Fig 3 was ever observed, and no date has its real forecast.

The others follow queues that NEXCO announced for holidays between 2010 and 2024, as the press
reported them. A row without a date is made up in their manner, and so is a peak that is marked.
"""

import datetime as dt
from calendar import SUNDAY
from typing import NamedTuple

from app.base.db.base import Document
from app.forecasting.corridors.schemas import AS_IN_THE_PAPER
from app.forecasting.forecasts.baselines import FIG_3, BaselineSpec, QueueBaseline
from app.forecasting.publishing.announcements import announced_queue


class _Queue(NamedTuple):
    """In hours of the clock."""

    start: int
    peak: int
    end: int
    km: int

    @property
    def baseline(self) -> QueueBaseline:
        return announced_queue(60 * self.start, (60 * self.peak,) * 2, self.km, 60 * self.end)


_INBOUND_SATURDAYS = (
    _Queue(15, 18, 23, 35),  # 26 September 2010
    _Queue(15, 17, 21, 15),
    _Queue(14, 18, 23, 25),
    _Queue(15, 18, 22, 20),
)
# At Ayase, and at Hadano-Nakai.
_OUTBOUND_SATURDAYS = (
    (_Queue(5, 7, 17, 20), _Queue(5, 7, 15, 20)),  # 29 April 2023
    (_Queue(5, 8, 15, 20), _Queue(6, 9, 14, 10)),  # 4 May 2024; peak times made up
    (None, _Queue(0, 8, 17, 45)),  # 3 May 2024; peak time made up
    (_Queue(6, 8, 14, 15), _Queue(6, 8, 13, 15)),
)
_OUTBOUND_SUNDAYS = (
    (_Queue(5, 6, 15, 10), None),  # 30 April 2023
    (_Queue(6, 8, 12, 10), _Queue(7, 9, 12, 5)),
    (_Queue(6, 9, 15, 15), None),  # 30 April 2024; peak time made up
    (_Queue(6, 7, 11, 5), _Queue(6, 8, 13, 10)),
)


def inbound(date: dt.date) -> BaselineSpec:
    if date.weekday() == SUNDAY:
        return BaselineSpec(**FIG_3)
    return BaselineSpec(queue_km=_INBOUND_SATURDAYS[_turn(date)].baseline.queue_km)


def inbound_parameters(date: dt.date) -> Document:
    """Fig 3's day believes responses as the paper does, so that its experiment can be seen."""
    return dict(AS_IN_THE_PAPER) if date.weekday() == SUNDAY else {}


def outbound(date: dt.date) -> BaselineSpec:
    queues = (_OUTBOUND_SUNDAYS if date.weekday() == SUNDAY else _OUTBOUND_SATURDAYS)[_turn(date)]
    heads = zip(("ayase", "hadano-nakai"), queues, strict=True)
    return BaselineSpec(bottlenecks={head: queue.baseline for head, queue in heads if queue})


def _turn(date: dt.date) -> int:
    """The weekends take four turns, so those that are on show all differ."""
    return (date.toordinal() - 1) // 7 % 4
