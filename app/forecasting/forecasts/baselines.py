"""Baselines, as JSON."""

from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, model_validator

from app.base.fields import ClockTime, Date, Flow, Id, Post, Schema, clock_minutes
from app.forecasting.corridors.bottlenecks import MOST_BOTTLENECKS
from app.forecasting.corridors.timetable import Timetable
from models import forecast
from models.detectors.days import DayKind
from models.errors import InputError
from models.forecast.baseline import stated_delay
from models.history.outlook import RangeState

MOST_SLOTS = 104
Minutes = Annotated[float, Field(ge=0, le=1440)]
MOST_PIECES = 200

# Akahane and Katoh, Fig 3: Gotemba to the Ayase bus stop on 20 August 2000.
FIG_3: dict[str, Any] = {
    "travel_times": {
        "entry": "gotemba",
        "minutes": [40] * 14 + [45, 75, 90, 105, 110, 110, 100, 90, 85, 60],
    }
}
_ANNOUNCED_QUEUE: dict[str, Any] = {
    "queue_km": [
        {"time": "13:00", "km": 0},
        {"time": "18:00", "km": 35},
        {"time": "25:00", "km": 0},
    ]
}


class TravelTimes(Schema):
    entry: Id
    minutes: list[Minutes] = Field(
        max_length=MOST_SLOTS, description="From the entry to the bottleneck, one for each slot."
    )


class QueuePoint(Schema):
    time: ClockTime
    km: float = Field(ge=0, le=500)


class UsualRange(Schema):
    """The factors that give each slot's 80 % range to the last bottleneck, or null without one."""

    entry: Id
    low: list[Annotated[float, Field(ge=0, le=1)] | None] = Field(max_length=MOST_SLOTS)
    high: list[Annotated[float, Field(ge=1, le=1000)] | None] = Field(max_length=MOST_SLOTS)


class FromHistory(Schema):
    """What a baseline that was made from detector data keeps of its making."""

    days: list[Date] = Field(max_length=400, description="The like days that it was learnt from.")
    ranges: Annotated[list[UsualRange], Field(max_length=100)] | None = Field(
        default=None, description="Only without `measured`, which has its own."
    )
    same_holiday_days: Annotated[int, Field(ge=0, le=10_000)] | None = Field(
        default=None,
        description="How often the record has this day of this holiday. Absent on ordinary dates.",
    )
    same_holiday_dates: Annotated[list[Date], Field(max_length=400)] | None = Field(
        default=None, description="Those of them that it took account of."
    )
    range: RangeState | None = Field(
        default=None, description="`tested` if it is sized by the errors of like forecasts alone."
    )
    unmeasured: Annotated[list[bool], Field(max_length=MOST_SLOTS)] | None = Field(
        default=None, description="For each slot, whether it is only taken to be clear."
    )
    set: Id | None = Field(default=None, description="The stored set that it was made from.")
    like: DayKind | None = Field(default=None, description="The kind of day that was asked for.")
    picked: Annotated[list[Date], Field(max_length=400)] | None = Field(
        default=None, description="The days that were asked for."
    )
    role: Annotated[str, Field(max_length=200)] | None = Field(
        default=None, description="What the corridor's calendar made of the date."
    )


_Row = Annotated[list[Minutes], Field(max_length=MOST_SLOTS)]
_RowWithGaps = Annotated[list[Minutes | None], Field(max_length=MOST_SLOTS)]


class MeasuredTimes(Schema):
    """The course of the vehicle that enters the first post in the middle of each slot.

    The tables have a row for each piece between two posts, and a column for each slot.
    """

    km: list[Post] = Field(max_length=MOST_PIECES + 1, description="In the order of travel.")
    minutes: list[_Row] = Field(max_length=MOST_PIECES, description="The time in each piece.")
    below_min: Annotated[list[_RowWithGaps], Field(max_length=MOST_PIECES)] | None = Field(
        default=None, description="Each piece's part of the whole trip's 80 % range."
    )
    above_min: Annotated[list[_RowWithGaps], Field(max_length=MOST_PIECES)] | None = None
    range_exponent: float = Field(
        default=1,
        gt=0,
        le=1,
        description="A trip with a share s of the range gets s to this power.",
    )

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        _ = self.model
        return self

    @cached_property
    def model(self) -> forecast.MeasuredTimes:
        below, above = (
            None if rows is None else tuple(map(tuple, rows))
            for rows in (self.below_min, self.above_min)
        )
        minutes = tuple(map(tuple, self.minutes))
        return forecast.MeasuredTimes(tuple(self.km), minutes, below, above, self.range_exponent)


class QueueBaseline(Schema):
    """One bottleneck's queue before anyone has answered. Give exactly one of the three forms."""

    travel_times: TravelTimes | None = None
    queue_km: Annotated[list[QueuePoint], Field(max_length=600)] | None = Field(
        default=None, description="The queue's length, linear between the points."
    )
    demand_vph: Annotated[list[Flow], Field(max_length=MOST_SLOTS)] | None = Field(
        default=None,
        description="One for each slot, timed by arrival at the bottleneck in free flow.",
    )

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if self._forms != 1:
            raise InputError("Give exactly one of travel_times, queue_km and demand_vph.")
        return self

    @property
    def _forms(self) -> int:
        return 3 - [self.travel_times, self.queue_km, self.demand_vph].count(None)

    def queue_on(self, timetable: Timetable) -> forecast.Baseline:
        if self.travel_times:
            return forecast.TravelTimes(self.travel_times.entry, tuple(self.travel_times.minutes))
        if self.queue_km is not None:
            return forecast.QueueLengths(
                tuple(timetable.elapsed_at_clock(clock_minutes(p.time)) for p in self.queue_km),
                tuple(point.km for point in self.queue_km),
            )
        return forecast.Demand(tuple(self.demand_vph or ()))


class BaselineSpec(QueueBaseline):
    """The forecast before anyone has answered.

    Give one bottleneck's queue in one of three forms, or `bottlenecks`, or `measured`.
    """

    model_config = ConfigDict(
        title="Baseline", json_schema_extra={"examples": [FIG_3, _ANNOUNCED_QUEUE]}
    )

    bottlenecks: Annotated[dict[Id, QueueBaseline], Field(max_length=MOST_BOTTLENECKS)] | None = (
        Field(default=None, description="By id. One that is left out has no queue.")
    )
    measured: MeasuredTimes | None = None
    history: FromHistory | None = None

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if self._forms + (self.bottlenecks is not None) + (self.measured is not None) != 1:
            raise InputError(
                "Give exactly one of travel_times, queue_km and demand_vph, "
                "or else bottlenecks or measured."
            )
        return self

    @property
    def stored(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)

    @property
    def is_unnamed(self) -> bool:
        """Whether it is one queue that does not say whose it is. That is the last bottleneck's."""
        return self.bottlenecks is None and self.measured is None

    def queues(self, chain: forecast.Chain) -> dict[str, QueueBaseline]:
        """By bottleneck. Measured times give none."""
        if not self.is_unnamed:
            return dict(self.bottlenecks or {})
        forms = {
            name: value
            for name in QueueBaseline.model_fields
            if (value := getattr(self, name)) is not None
        }
        return {chain.last.id: QueueBaseline(**forms)}

    def ranges_on(self, timetable: Timetable) -> dict[str, tuple[list[float | None], ...]]:
        """Those that still fit, since a corridor's slots may have been changed."""
        listed = self.history.ranges if self.history and not self.measured else None
        return {
            each.entry: (each.low, each.high)
            for each in listed or ()
            if len(each.low) == len(each.high) == len(timetable.slots)
        }

    def trip_on(self, chain: forecast.Chain) -> tuple[str, str]:
        """The trip by which to show this baseline: from its own entry, or else the farthest."""
        entry = self.travel_times.entry if self.travel_times else chain.entries[0]
        return entry, chain.exit_or_last(entry, None)

    def on(
        self, chain: forecast.Chain, timetable: Timetable
    ) -> dict[str, forecast.Baseline] | forecast.MeasuredTimes:
        if self.measured:
            return self.measured.model
        if self.bottlenecks is not None:
            return {name: each.queue_on(timetable) for name, each in self.bottlenecks.items()}
        queue = self.queue_on(timetable)
        # Checked here, where a fault can be named without a bottleneck's id.
        stated_delay(chain.last, timetable.model, queue)
        return {chain.last.id: queue}
