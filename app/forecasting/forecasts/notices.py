"""The incidents that concern one trip on one date, in words that are true when they are read."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from sqlalchemy.orm import Session

from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.timetable import Slot
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.drops import as_drop, rows_for
from app.forecasting.forecasts.live import TripNow
from app.forecasting.forecasts.service import find_forecast
from app.forecasting.forecasts.tables import DropRow
from app.forecasting.forecasts.wording import Phrase, near, period
from models.errors import Message
from models.forecast import CapacityDrop
from models.forecast.incidents import clears_min, is_met
from models.forecast.trips import NOTICED_MIN


@dataclass(frozen=True)
class Notice:
    drop: CapacityDrop
    head: Phrase
    start: dt.datetime
    end: dt.datetime
    is_past_exit: bool
    reason: str | None = None

    def sentence(self, now: dt.datetime | None = None) -> Message:
        """Without `now` it has no tense, for what may be read at any time."""
        closed, hindered = self._wordings(now)
        said = hindered if self.drop.capacity_vph else closed
        if not self.is_past_exit:
            return said
        return Message(
            "%(incident)s That is past your exit, but its queue is expected to reach your trip.",
            incident=said,
        )

    def _wordings(self, now: dt.datetime | None) -> tuple[Message, Message]:
        at = {"head": self.head, "span": period(self.start, self.end)}
        if now is None:
            return (
                Message("Closure %(head)s: %(span)s.", **at),
                Message("Traffic restriction %(head)s: %(span)s.", **at),
            )
        if now < self.start:
            return (
                Message("The road will be closed %(head)s: %(span)s.", **at),
                Message("Fewer vehicles will be able to pass %(head)s: %(span)s.", **at),
            )
        if now < self.end:
            return (
                Message("The road is closed %(head)s: %(span)s.", **at),
                Message("Fewer vehicles can pass %(head)s: %(span)s.", **at),
            )
        return (
            Message("The road has reopened %(head)s, but its queue has yet to clear.", **at),
            Message("The restriction %(head)s is over, but its queue has yet to clear.", **at),
        )


def notices_for(
    session: Session,
    corridor: Corridor,
    forecast: DatedForecast | None,
    ends: tuple[str, str],
    now: dt.datetime,
    slot: Slot | None = None,
) -> list[Notice]:
    """With the operator's reasons. Most dates have no incident, and then nothing is read."""
    if forecast is None:
        return []
    rows = _left_from_the_day_before(session, corridor, forecast)
    if forecast.drops:
        rows += rows_for(session, corridor, forecast.date, forecast.date)
    reasons = {as_drop(forecast.timetable, row): row.reason for row in rows}
    found = notices_of(forecast, list(reasons), ends, now, slot)
    return [replace(notice, reason=reasons[notice.drop]) for notice in found]


def notices_of(
    forecast: DatedForecast,
    drops: Sequence[CapacityDrop],
    ends: tuple[str, str],
    now: dt.datetime | None,
    slot: Slot | None = None,
) -> list[Notice]:
    """Those on the way and on the date, until they end, and any other that the driver will meet.

    A driver without a `slot` may enter at any time that is left of the date.
    """
    if not drops:
        return []
    timetable, chain = forecast.timetable, forecast.corridor.model
    day_min, now_min = timetable.model.day_min, timetable.elapsed_min(now) if now else -math.inf
    edges_min = timetable.model.edges_min[slot.index :] if slot else (max(now_min, 0), day_min)
    entering_min = np.arange(edges_min[0] // 1, edges_min[1] + 1)
    heads = {each.id: near(each.name) for each in forecast.corridor.bottlenecks}
    in_force = {drop.bottleneck for drop in drops if drop.start_min <= now_min < drop.end_min}
    live = TripNow.of(forecast, *ends, now) if now else None
    is_seen_clear = live and not live.is_quiet and not live.queues
    found = []
    for drop in drops:
        link, has_ended = chain.link(drop.bottleneck), drop.end_min <= now_min
        if has_ended and (is_seen_clear or drop.bottleneck in in_force):
            continue
        is_passed = link in chain.passed(*ends)
        is_on_date = drop.end_min > 0 and max(drop.start_min, now_min) < day_min
        if (is_passed and is_on_date and not has_ended) or is_met(
            forecast.result, drop, *ends, entering_min, now_min
        ):
            start, end = timetable.moment_at(drop.start_min), timetable.moment_at(drop.end_min)
            found.append(Notice(drop, heads[link.id], start, end, not is_passed))
    return found


def _left_from_the_day_before(
    session: Session, corridor: Corridor, forecast: DatedForecast
) -> list[DropRow]:
    """Those that ended before midnight, and whose queue did not."""
    if all(
        each.revised.delay_min[0] < each.baseline.delay_min[0] + NOTICED_MIN
        for each in forecast.result.bottlenecks.values()
    ):
        return []
    eve = find_forecast(session, corridor, forecast.date - dt.timedelta(days=1))
    if eve is None or not eve.drops:
        return []
    midnight_min, found = eve.timetable.model.day_min, []
    for row in rows_for(session, corridor, eve.date, eve.date):
        drop, traffic = as_drop(eve.timetable, row), eve.result.bottlenecks[row.bottleneck].revised
        if drop.end_min <= midnight_min < clears_min(traffic, drop):
            found.append(row)
    return found
