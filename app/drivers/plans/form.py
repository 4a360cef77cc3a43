"""The plan form: reading what was entered."""

import datetime as dt
from collections.abc import Callable
from typing import TypeVar

from pydantic import BaseModel

from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.timetable import Slot
from app.forecasting.responses.trip import Trip, check_not_past
from models.errors import InputError

T = TypeVar("T")


class PlanForm(BaseModel):
    """Plain text, so that whatever was entered can be shown again."""

    date: str = ""
    slot: str = ""
    entry: str = ""
    exit: str = ""

    @classmethod
    def of(cls, trip: Trip) -> "PlanForm":
        planned = trip.planned
        return cls(date=str(planned.date), slot=planned.key, entry=trip.entry, exit=trip.exit)

    def date_among(self, dates: list[dt.date]) -> dt.date | None:
        return next((date for date in dates if str(date) == self.date), None)

    def read(
        self, corridor: Corridor, dates: list[dt.date], now: dt.datetime
    ) -> Trip | list[InputError]:
        """The trip, or every mistake at once."""
        errors: list[InputError] = []
        slot = _attempt(lambda: self._slot(corridor, dates, now), errors)
        if not self.slot:
            errors.append(InputError("Choose a time slot.", field="slot"))
        if not self.entry:
            errors.append(InputError("Choose where you will join.", field="entry"))
        if not self.exit:
            errors.append(InputError("Choose where you will leave.", field="exit"))
        if self.entry and self.exit:
            _attempt(lambda: corridor.model.passed(self.entry, self.exit), errors)
        return errors if errors or slot is None else Trip(self.entry, self.exit, slot)

    def _slot(self, corridor: Corridor, dates: list[dt.date], now: dt.datetime) -> Slot | None:
        date = self.date_among(dates)
        if not self.date:
            raise InputError("Choose a date.", field="date")
        if date is None:
            raise InputError(
                "That date is in the past or has no forecast. Choose another.", field="date"
            )
        if not self.slot:
            return None
        slot = corridor.timetable(date).slot_for_key(self.slot, "slot")
        check_not_past(slot, now, "slot")
        return slot


def _attempt(step: Callable[[], T], errors: list[InputError]) -> T | None:
    try:
        return step()
    except InputError as error:
        errors.append(error)
        return None
