"""A stored corridor, ready to use."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from zoneinfo import ZoneInfo

from app.forecasting.corridors.names import Name
from app.forecasting.corridors.schemas import CorridorSpec, ParameterChoices
from app.forecasting.corridors.timetable import Slot, Timetable, slot_starting_at, timetable
from models.forecast import Chain, Parameters
from models.forecast.earned import Earned

ANY_ZONE = dt.timedelta(days=1)
"""How far a corridor's own date may be behind UTC's."""


@dataclass(frozen=True)
class Corridor:
    id: str
    spec: CorridorSpec
    choices: ParameterChoices
    version: str
    frozen_through: dt.date
    measured_until: dt.datetime | None
    changed_at: dt.datetime | None
    earned: Earned
    set_id: str | None

    @property
    def model(self) -> Chain:
        return self.spec.model

    @property
    def parameters(self) -> Parameters:
        return self.choices.over(self.earned)

    @cached_property
    def names(self) -> dict[str, Name]:
        """The interchanges, in the order of travel."""
        by_id = {stop.id: stop.name for stop in self.spec.interchanges}
        return {stop: by_id[stop] for stop in self.model.posts_km}

    @cached_property
    def bottleneck_names(self) -> dict[str, Name]:
        return {each.id: each.name for each in self.spec.bottlenecks}

    @cached_property
    def exit_names(self) -> dict[str, Name]:
        """The interchanges and bottlenecks, in the order of travel."""
        heads = self.model.bottleneck_exits
        return {
            exit: self.bottleneck_names[heads[exit].id] if exit in heads else self.names[exit]
            for exit in self.model.exits_km
        }

    def entry_or_first(self, entry: str | None) -> str:
        """The entry asked for, which must lie before a bottleneck, or else the farthest."""
        if not entry:
            return self.model.entries[0]
        self.model.last.entry_distance_km(entry)
        return entry

    def trip_ends(self, entry: str | None, exit: str | None) -> tuple[str, str]:
        """By default, from the first interchange to the last."""
        entry = entry or self.model.entries[0]
        return entry, self.model.exit_or_last(entry, exit)

    def local(self, moment: dt.datetime) -> dt.datetime:
        return moment.astimezone(ZoneInfo(self.spec.timezone))

    def date_at(self, moment: dt.datetime) -> dt.date:
        return self.local(moment).date()

    def timetable(self, date: dt.date) -> Timetable:
        return timetable(self.spec.timezone, self.spec.slot_minutes, date)

    def slot(self, date: dt.date, index: int) -> Slot:
        return self.timetable(date).slots[index]

    def slot_starting_at(self, moment: dt.datetime, field: str) -> Slot:
        return slot_starting_at(self.spec.timezone, self.spec.slot_minutes, moment, field)
