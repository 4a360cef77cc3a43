"""Advice, in words."""

import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple

from app.base.db.base import Document
from app.drivers.advice.deadlines import Search
from app.drivers.advice.schemas import AlternativeReply
from app.forecasting.corridors.timetable import Slot
from app.forecasting.forecasts.wording import duration, slot_name
from models.behaviour.advice import NEARBY_MIN
from models.errors import Message


class Option(NamedTuple):
    slot: Slot
    figures: AlternativeReply

    @property
    def shift(self) -> Message:
        minutes = abs(self.figures.shift_min)
        hours = round(minutes / 60)
        shift = duration(minutes)
        if not minutes % 60:
            shift = Message("1 hour") if hours == 1 else Message("%(hours)s hours", hours=hours)
        if self.figures.direction == "earlier":
            return Message("%(shift)s earlier", shift=shift)
        return Message("%(shift)s later", shift=shift)

    @property
    def effect_on_others(self) -> Message:
        return {
            "helps": Message("Helps other drivers too"),
            "none": Message("Little effect on other drivers"),
            "delays": Message("Adds to other drivers’ delay"),
        }[self.figures.effect_on_others]

    @property
    def tags(self) -> list[Message]:
        is_nearby = abs(self.figures.shift_min) <= NEARBY_MIN
        labels = {
            "best": Message("Best for everyone"),
            "nearest": Message("Best within 2 hours")
            if is_nearby
            else Message("Nearest good time"),
            "latest": Message("Latest in time"),
        }
        return [labels[reason] for reason in self.figures.reasons]


@dataclass(frozen=True)
class Advised:
    own: Slot
    deadline: dt.datetime | None
    trip_min: float
    is_clear: bool
    is_measured: bool
    in_time: bool
    latest: Slot | None
    options: list[Option]
    search: Search | None
    cutoff: Message | None
    holiday_warning: Message | None

    @property
    def sentence(self) -> Message:
        if self.search is None:
            return self._saving
        if not self.in_time:
            return self.search.sentence
        return Message(
            "Your time meets the deadline. %(limit)s %(advice)s",
            limit=self.search.sentence,
            advice=self._saving,
        )

    @property
    def _saving(self) -> Message:
        if self.options:
            slot, figures = self.options[0]
            return Message(
                "Joining at %(time)s instead would save you about %(minutes)s min.",
                time=slot_name(slot),
                minutes=self.minutes_saved(figures),
            )
        if self.cutoff:
            return self.cutoff
        if not self.is_measured:
            return Message("This time of day was never measured, so there is no advice for it.")
        if self.is_clear and self.holiday_warning:
            return self.holiday_warning
        if self.is_clear:
            return Message("Your time is a good one: no queue is expected.")
        return Message("Your time is fine: no other would save enough to be worth the change.")

    def minutes_saved(self, figures: AlternativeReply) -> int:
        """The difference of the two times as they are printed."""
        return round(self.trip_min) - round(figures.trip_min)

    @property
    def record(self) -> Document:
        return {
            "own": self.own.start.isoformat(),
            "arrive_by": self.deadline and self.deadline.isoformat(),
            "alternatives": [
                {"start": slot.start.isoformat(), "saves_min": figures.saves_min}
                for slot, figures in self.options
            ],
        }
