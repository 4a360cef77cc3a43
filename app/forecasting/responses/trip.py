"""What a respondent says they will do."""

import datetime as dt
from dataclasses import dataclass

from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.timetable import Slot
from app.forecasting.responses.tables import ResponseRow, Status
from models.errors import InputError


@dataclass(frozen=True)
class Trip:
    entry: str
    exit: str
    planned: Slot
    chosen: Slot | None = None

    @classmethod
    def of(cls, corridor: Corridor, row: ResponseRow) -> "Trip":
        chosen = None
        if row.chosen_date is not None and row.chosen_slot is not None:
            chosen = corridor.slot(row.chosen_date, row.chosen_slot)
        return cls(row.entry, row.exit, corridor.slot(row.planned_date, row.planned_slot), chosen)

    @property
    def taken(self) -> Slot:
        return self.chosen or self.planned

    @property
    def moved(self) -> bool:
        return self.taken != self.planned

    def has_same_plan(self, other: "Trip") -> bool:
        return (self.entry, self.exit, self.planned) == (other.entry, other.exit, other.planned)

    def as_row(self, corridor: Corridor, now: dt.datetime, **columns: object) -> ResponseRow:
        defaults = {"status": Status.COUNTED, "shown_min": {}, "weight": 1.0, "was_held": False}
        return ResponseRow(
            corridor_id=corridor.id,
            entry=self.entry,
            exit=self.exit,
            planned_date=self.planned.date,
            planned_slot=self.planned.index,
            chosen_date=self.chosen.date if self.chosen else None,
            chosen_slot=self.chosen.index if self.chosen else None,
            received_at=now,
            days_ahead=(self.planned.date - corridor.date_at(now)).days,
            **defaults | columns,
        )


def check_not_past(slot: Slot, now: dt.datetime, field: str) -> None:
    """The slot that is running now is still open."""
    if slot.end <= now:
        raise InputError("That time slot is in the past. Choose a later one.", field=field)
