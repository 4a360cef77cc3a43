"""One date's forecast for one trip, as the rows and charts that drivers see."""

import datetime as dt
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from app.base.web.charts import Chart, Pin, Tick, Trace
from app.base.web.languages import Language
from app.forecasting.corridors.names import Name
from app.forecasting.corridors.timetable import Slot, Timetable
from app.forecasting.forecasts.cutoffs import cutoff_in, left_of
from app.forecasting.forecasts.dated import DatedForecast, hundredths, or_none
from app.forecasting.forecasts.levels import UNMEASURED, Level, level_of, levels_for
from app.forecasting.forecasts.wording import duration, duration_span, slot_name
from models.errors import Message
from models.forecast import TripTimes
from models.forecast.arrivals import Arrivals, to_the_minute


class QueueOnTheWay(NamedTuple):
    head: Name
    km: float
    delay_min: float


@dataclass(frozen=True)
class SlotRow:
    slot: Slot
    baseline_min: float
    revised_min: float
    level: Level
    low_min: float | None = None
    high_min: float | None = None
    queues: tuple[QueueOnTheWay, ...] = ()
    slow_min: float = 0

    @property
    def is_unmeasured(self) -> bool:
        return self.level is UNMEASURED

    @property
    def change_min(self) -> int:
        """The difference of the two figures as they are printed."""
        return round(self.revised_min) - round(self.baseline_min)

    @property
    def usual_span(self) -> Message | None:
        """The 80 % range, if there is one and its ends differ."""
        low, high = self.low_min, self.high_min
        if low is None or high is None or round(low) >= round(high):
            return None
        return duration_span(low, high)


@dataclass(frozen=True)
class DayView:
    """`planned` and `taken` are the viewer's own slots, which may be on other dates."""

    forecast: DatedForecast
    entry: str
    exit: str
    language: Language
    planned: Slot | None = None
    taken: Slot | None = None
    now: dt.datetime | None = None

    @cached_property
    def trip(self) -> TripTimes:
        return self.forecast.trip(self.entry, self.exit)

    @property
    def passes_bottleneck(self) -> bool:
        return bool(self.forecast.corridor.model.passed(self.entry, self.exit))

    @property
    def levels(self) -> tuple[Level, ...]:
        return levels_for(self.trip.free_flow_min)

    @cached_property
    def arrivals(self) -> Arrivals:
        return self.forecast.arrivals(self.entry, self.exit)

    def arrival(self, row: SlotRow) -> list[dt.datetime]:
        """From joining as soon as one can in the slot, to its very end and the top of the range."""
        timetable = self.forecast.timetable
        first_min, last_min = left_of(timetable, row.slot, self.now)
        ends_min = to_the_minute(self.arrivals.expected(first_min)), self.arrivals.latest(last_min)
        return [timetable.moment_at(float(each)) for each in ends_min]

    def cutoff(self, slot: Slot) -> Message | None:
        return cutoff_in(self.arrivals, self.forecast.timetable, slot, self.now)

    @cached_property
    def rows(self) -> list[SlotRow]:
        trip, unmeasured = self.trip, self.forecast.unmeasured(self.entry)
        minutes = hundredths(trip.baseline_min), hundredths(trip.revised_min)
        ends, free_min = (or_none(trip.low_min), or_none(trip.high_min)), trip.free_flow_min
        return [
            SlotRow(
                slot,
                baseline,
                revised,
                UNMEASURED if unmeasured[slot.index] else level_of(revised - free_min, free_min),
                low,
                high,
                self._queues(slot),
                slow,
            )
            for slot, baseline, revised, low, high, slow in zip(
                self.forecast.timetable.slots,
                *minutes,
                *ends,
                hundredths(trip.slow_min),
                strict=True,
            )
        ]

    def _queues(self, slot: Slot) -> tuple[QueueOnTheWay, ...]:
        heads = {each.id: each.name for each in self.forecast.corridor.bottlenecks}
        return tuple(
            QueueOnTheWay(heads[name], float(km[slot.index]), float(delay_min[slot.index]))
            for name, km, delay_min in self.trip.queues
            if round(delay_min[slot.index])
        )

    @cached_property
    def slowest(self) -> SlotRow:
        return max(self.rows, key=lambda row: row.revised_min)

    @property
    def has_queue(self) -> bool:
        return round(self.slowest.revised_min) > round(self.trip.free_flow_min)

    def travel_chart(self, *, with_baseline: bool = False) -> Chart:
        say, slots = self.language.say, self.forecast.timetable.model
        middles = slots.middles_min.tolist()
        revised = [row.revised_min for row in self.rows]
        styles = [row.level.style for row in self.rows]
        traces = [Trace("", middles, revised, kind="bars", styles=styles)]
        if any(row.usual_span for row in self.rows):
            low = [math.nan if row.low_min is None else row.low_min for row in self.rows]
            high = [math.nan if row.high_min is None else row.high_min for row in self.rows]
            label = say("Usual range: 8 days in 10")
            traces.append(Trace(label, middles, high, kind="band", style="reference", low=low))
        if with_baseline:
            baseline = [row.baseline_min for row in self.rows]
            traces.append(Trace(say("Before any answers"), middles, baseline, style="reference"))
        return Chart(
            description=say(
                "Travel time by the time of joining. Slowest at %(time)s, with %(duration)s.",
                time=slot_name(self.slowest.slot),
                duration=duration(self.slowest.revised_min),
            ),
            traces=traces,
            x_ticks=clock_ticks(self.forecast.timetable),
            x_label=say("Time of joining"),
            y_label=say("Minutes"),
            pins=self._pins(middles),
        )

    def _pins(self, middles_min: list[float]) -> list[Pin]:
        say = self.language.say
        labels = {self.planned: say("First plan"), self.taken: say("Your time")}
        return [
            Pin(labels[row.slot], middles_min[row.slot.index], row.revised_min)
            for row in self.rows
            if row.slot in labels
        ]


def clock_ticks(timetable: Timetable, until_hour: int = 24) -> list[Tick]:
    """Every few hours of the clock, placed at the minutes that have really passed."""
    every = 3 if until_hour <= 24 else 4 if until_hour <= 32 else 12
    hours = range(0, max(until_hour, 24) + every, every)
    return [Tick(timetable.elapsed_at_clock(60 * hour), f"{hour}:00") for hour in hours]


def neighbours(dates: list[dt.date], date: dt.date) -> tuple[dt.date | None, dt.date | None]:
    """The nearest earlier and later dates that have a forecast."""
    earlier = max((each for each in dates if each < date), default=None)
    return earlier, min((each for each in dates if each > date), default=None)
