"""A date's slots in a corridor's local time, clock changes included."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property, lru_cache
from zoneinfo import ZoneInfo

from pydantic_core import to_jsonable_python

from app.base.fields import check_date
from models.errors import InputError
from models.forecast import Slots

_MINUTE = dt.timedelta(minutes=1)
_QUARTER_HOUR = dt.timedelta(minutes=15)


@dataclass(frozen=True)
class Slot:
    """`start` and `end` have fixed offsets, so that they compare and subtract as instants."""

    date: dt.date
    index: int
    start: dt.datetime
    end: dt.datetime
    repeated: bool

    @property
    def key(self) -> str:
        """Names the slot in a form, whichever date the form is filled in for."""
        return f"{self.start:%H:%M}" + ("-again" if self.repeated else "")

    @cached_property
    def clock_span(self) -> str:
        end = self.start + (self.end - self.start)
        return f"{self.start:%H:%M}–" + (f"{end:%H:%M}" if end.date() == self.date else "24:00")


@dataclass(frozen=True)
class Timetable:
    date: dt.date
    zone: ZoneInfo
    slots: tuple[Slot, ...]

    @cached_property
    def model(self) -> Slots:
        edges = [slot.start for slot in self.slots] + [self.slots[-1].end]
        return Slots(
            tuple(self.elapsed_min(edge) for edge in edges),
            tuple(slot.start.hour for slot in self.slots),
        )

    @cached_property
    def starts_as_text(self) -> list[str]:
        """As JSON has them."""
        return [to_jsonable_python(slot.start) for slot in self.slots]

    def elapsed_min(self, moment: dt.datetime) -> float:
        return (moment - self.slots[0].start) / _MINUTE

    def moment_at(self, elapsed_min: float) -> dt.datetime:
        return _local(self.slots[0].start + elapsed_min * _MINUTE, self.zone)

    def elapsed_at_clock(self, clock_min: float) -> float:
        """The minutes that have passed when the clock first shows a time. 25:00 is tomorrow's."""
        midnight = dt.datetime.combine(self.date, dt.time(), self.zone)
        return self.elapsed_min(midnight + clock_min * _MINUTE)

    def slot_for_key(self, key: str, field: str) -> Slot:
        for slot in self.slots:
            if slot.key == key:
                return slot
        raise InputError(
            "No slot starts at %(time)s on %(date)s.", field=field, time=key, date=self.date
        )


@lru_cache(maxsize=4096)
def timetable(zone_name: str, slot_minutes: int, date: dt.date) -> Timetable:
    zone = ZoneInfo(zone_name)
    first, last = (
        dt.datetime.combine(day, dt.time(), zone).astimezone(dt.UTC)
        for day in (date, date + dt.timedelta(days=1))
    )
    if first >= last:
        raise InputError("The calendar skips %(date)s in this time zone.", field="date", date=date)
    quarters = (
        _local(first + step * _QUARTER_HOUR, zone)
        for step in range(1, (last - first) // _QUARTER_HOUR)
    )
    starts = [_local(first, zone), *(q for q in quarters if q.minute % slot_minutes == 0)]
    ends = [*starts[1:], _local(last, zone)]
    slots = tuple(
        Slot(date, index, start, end, repeated=bool(start.astimezone(zone).fold))
        for index, (start, end) in enumerate(zip(starts, ends, strict=True))
    )
    return Timetable(date, zone, slots)


def slot_starting_at(zone_name: str, slot_minutes: int, moment: dt.datetime, field: str) -> Slot:
    """The slot that starts at a moment. One without an offset is local time."""
    zone = ZoneInfo(zone_name)
    check_date(moment.date(), field)
    start = _local(moment, zone) if moment.tzinfo else _from_wall_clock(moment, zone, field)
    for slot in timetable(zone_name, slot_minutes, start.date()).slots:
        if slot.start == start:
            return slot
    raise InputError(
        "%(time)s is not the start of a %(minutes)s-minute slot.",
        field=field,
        time=start.isoformat(),
        minutes=slot_minutes,
    )


def _from_wall_clock(moment: dt.datetime, zone: ZoneInfo, field: str) -> dt.datetime:
    first, second = (_local(moment.replace(tzinfo=zone, fold=fold), zone) for fold in (0, 1))
    if first.replace(tzinfo=None) != moment:
        raise InputError(
            "The clocks go forward, so %(time)s does not exist.", field=field, time=moment
        )
    if first != second:
        raise InputError(
            "The clocks go back, so this time comes twice. Write %(first)s or %(second)s.",
            field=field,
            first=first.isoformat(),
            second=second.isoformat(),
        )
    return first


def _local(moment: dt.datetime, zone: ZoneInfo) -> dt.datetime:
    local = moment.astimezone(dt.UTC).astimezone(zone)
    return local.replace(tzinfo=dt.timezone(local.utcoffset() or dt.timedelta()), fold=0)
