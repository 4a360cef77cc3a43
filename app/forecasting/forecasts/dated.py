"""A computed forecast with its place and date."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.forecasting.corridors.calendar import RoadCalendar
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.corridors.timetable import Slot, Timetable
from app.forecasting.forecasts.baselines import BaselineSpec, FromHistory
from app.forecasting.forecasts.basis import Basis
from models.arrays import Series
from models.errors import Message
from models.forecast import CapacityDrop, ChainForecast, Parameters, TripTimes
from models.forecast.arrivals import Arrivals
from models.live.correction import LiveForecast

_LARGE_MOVE_MIN = 15


@dataclass(frozen=True)
class DatedForecast:
    """`planned_at` is how many respondents there are at each entry, if not all weigh one."""

    corridor: CorridorSpec
    timetable: Timetable
    baseline: BaselineSpec
    result: ChainForecast
    example: bool
    planned_at: Counter[str] | None = None
    moved_in: int = 0

    @property
    def date(self) -> dt.date:
        return self.timetable.date

    @property
    def uncorrected(self) -> "DatedForecast":
        """As answers and drops have revised it, without live readings."""
        result = self.result
        return (
            replace(self, result=result.uncorrected) if isinstance(result, LiveForecast) else self
        )

    @property
    def measured_until(self) -> dt.datetime | None:
        if not isinstance(result := self.result, LiveForecast):
            return None
        return self.timetable.moment_at(result.observation.until_min - result.midnight_min)

    @property
    def parameters(self) -> Parameters:
        return self.result.day.parameters

    @property
    def shows_the_experiment(self) -> bool:
        return self.example and self.parameters == Parameters()

    @property
    def drops(self) -> tuple[CapacityDrop, ...]:
        return self.result.day.drops

    @property
    def history(self) -> FromHistory | None:
        return self.baseline.history

    @cached_property
    def basis(self) -> Basis | None:
        if not self.history or not self.history.days:
            return None
        return Basis(self.history, RoadCalendar.of(self.corridor), self.date)

    @property
    def never_measured(self) -> Message | None:
        """The warning for a holiday that history lacks."""
        return self.basis.never_measured if self.basis else None

    def unmeasured(self, entry: str) -> list[bool]:
        """For each slot, whether history knows nothing of the vehicles that enter in it."""
        slots, measured = self.timetable.model, self.baseline.measured
        flags = self.history and self.history.unmeasured
        if not flags or len(flags) != len(slots):
            return [False] * len(slots)
        if not measured:
            return flags
        # The flags go by when a vehicle passed the first post, which is earlier than this entry.
        first_km, entry_km = measured.km[0], self.corridor.model.posts_km[entry]
        passing_min = slots.middles_min + measured.model.trip_min(slots, first_km, entry_km)[0]
        return list(
            (np.interp(slots.middles_min, passing_min, np.array(flags, float)) > 0.5).tolist()
        )

    @property
    def respondents(self) -> int:
        return sum(map(self.respondents_at, self.result.bottlenecks))

    @property
    def answers(self) -> int:
        return self.respondents + self.moved_in

    def respondents_at(self, bottleneck: str) -> int:
        own = self.result.bottlenecks[bottleneck]
        if self.planned_at is None:
            return round(own.respondents)
        return sum(self.planned_at[entry] for entry in own.baseline.approach.own_entries)

    @cached_property
    def largest_move_min(self) -> float:
        """The most that answers have added to any slot of the whole road, or taken off it.

        While a drop in capacity may be the cause of longer times, only shorter ones are told.
        """
        trip = self.uncorrected.whole_road
        moves_min = trip.revised_min - trip.baseline_min
        return float(max(moves_min.min(), 0 if self.drops else moves_min.max(), key=abs))

    @property
    def has_large_move(self) -> bool:
        return abs(self.largest_move_min) >= _LARGE_MOVE_MIN

    @property
    def warnings(self) -> list[Message]:
        return [*self.model_warnings, *map(incident_warning, self.drops)]

    @property
    def model_warnings(self) -> list[Message]:
        """Where there are several bottlenecks, each says which it is about."""
        listed, found = self.corridor.bottlenecks, list(self.result.warnings)
        if len(listed) == 1:
            return found + list(self.result.bottlenecks[listed[0].id].warnings)
        if self.baseline.is_unnamed:
            found.append(
                Message(
                    "The baseline names no bottleneck, so it is taken to be the last one’s, "
                    "%(name)s. The others have no queue.",
                    name=listed[-1].name,
                )
            )
        return found + [
            Message("%(name)s: %(warning)s", name=each.name, warning=warning)
            for each in listed
            for warning in self.result.bottlenecks[each.id].warnings
        ]

    @property
    def whole_road(self) -> TripTimes:
        return self.result.trip(*self.corridor.model.whole_road)

    @property
    def worst_delay_min(self) -> float:
        return self.peak()[0]

    def peak(self, *, of_baseline: bool = False) -> tuple[float, Slot | None]:
        """The worst delay over the whole road, and its slot unless the whole day is clear."""
        trip = self.whole_road
        minutes = trip.baseline_min if of_baseline else trip.revised_min
        delay_min = max(float(minutes.max()) - trip.free_flow_min, 0)
        return delay_min, self.timetable.slots[int(minutes.argmax())] if delay_min >= 0.5 else None

    def trip(self, entry: str, exit: str) -> TripTimes:
        return self.result.trip(entry, exit)

    def arrivals(self, entry: str, exit: str) -> Arrivals:
        """The same trip, for any moment of entry."""
        return self.result.arrivals(entry, self.corridor.model.end_km(entry, exit))

    def revised_min(self, entry: str, exit: str) -> list[float]:
        return hundredths(self.result.trip(entry, exit).revised_min)

    def baseline_min(self, entry: str, exit: str) -> list[float]:
        return hundredths(self.result.trip(entry, exit).baseline_min)


def incident_warning(drop: CapacityDrop) -> Message:
    return Message(
        "The revised forecast includes an incident that leaves %(vph).0f vehicles/h.",
        vph=drop.capacity_vph,
    )


def hundredths(values: Series) -> list[float]:
    return list(values.round(2).tolist())


def or_none(values: Series, digits: int = 2) -> list[float | None]:
    """Likewise, with None for NaN."""
    return [None if value != value else value for value in values.round(digits).tolist()]
