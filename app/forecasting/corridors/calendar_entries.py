"""The entries of an operator's own calendar, as JSON."""

import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app.base.fields import Date, Schema
from app.forecasting.corridors.names import Name
from models.errors import InputError

EntryKind = Literal["days_off", "working_day", "period"]
MOST_ENTRIES = 500
_LONGEST_DAYS = 366


class CalendarEntry(Schema):
    """Dates on which a road's traffic is not what the weekday and the public holidays suggest."""

    first: Date
    last: Date = Field(description="Included. The same as `first` for a single day.")
    name: Name = Field(description="Entries of one name are compared with each other over years.")
    kind: EntryKind = Field(
        description="`days_off` and `working_day` overrule weekends and public holidays. "
        "A `period`, such as school holidays, only names its days."
    )
    yearly: bool = Field(default=False, description="The same dates in every year, past ones too.")

    @model_validator(mode="after")
    def _is_a_span(self) -> Self:
        if self.last < self.first:
            raise InputError("The last date is before the first.", field="last")
        first, last = self.first, self.last
        comes_round = (last.year - 1, last.month, last.day) >= (first.year, first.month, first.day)
        if self.days > _LONGEST_DAYS or (self.yearly and comes_round):
            raise InputError("An entry can last a year at most.", field="last")
        return self

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def covers(self, date: dt.date) -> bool:
        if not self.yearly:
            return self.first <= date <= self.last
        first, last, day = ((each.month, each.day) for each in (self.first, self.last, date))
        return first <= day <= last if first <= last else day >= first or day <= last


CalendarEntries = Annotated[list[CalendarEntry], Field(max_length=MOST_ENTRIES)]
