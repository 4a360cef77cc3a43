"""The unit of a column: from its cells or its title, else from the options, else by custom."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import TypeVar

import numpy as np

from app.base.files import titles as shared
from app.base.files.quantities import durations_min, with_plain_posts
from app.base.files.spelling import squeezed
from app.base.files.table import Table
from app.base.files.titles import (
    KM_PER_MILE,
    KMH,
    KMH_NAMES,
    LENGTH_NAMES,
    METRES,
    size_of,
    unit_in,
)
from app.base.files.upload import Upload
from app.measuring.detectors.formats import titles
from app.measuring.detectors.formats.notes import only_one
from app.measuring.detectors.formats.options import ReadOptions
from models.arrays import Series
from models.errors import InputError, Message

T = TypeVar("T")

# What titles say where they run their words together, or name a post in place of its unit.
_POST_UNITS = {f"({titles.KM})$": 1000, f"({titles.MILES}|mp)$": 1609.344, "m$": 1}
_POST_UNITS |= {f"{titles.KM}|距離標": 1000, "mile": 1609.344}
_SPEED_UNITS = {titles.KMH: 1, titles.MPH: KM_PER_MILE, "(ms|mps)$": 3.6}
_BEFORE_UNITS = r"(?i)\bunits?\b|\b(?:speed|volume|flow)s? (?:are )?in\b|単位"
_BEFORE_UNITS += r"|(?:speed|volume|flow|速度|交通量)s? ?(?=[(\[]|は|are )|(?=[(\[](?:台|veh))"
_FARTHEST_POST_KM, _LONGEST_SECTION_KM = 20_000, 500


@dataclass
class Units:
    """Reads a file's columns in km, km/h and hours, and keeps what it took each to be in."""

    upload: Upload
    options: ReadOptions
    taken: dict[str, str | Message] = field(default_factory=dict)

    def posts_km(self, table: Table, name: str = "position") -> Series:
        return self._km(with_plain_posts(table, name), name, -_FARTHEST_POST_KM, _FARTHEST_POST_KM)

    def lengths_km(self, table: Table) -> Series:
        if "length" not in table:
            return np.full(len(table), np.nan)
        return self._km(table, "length", 0, _LONGEST_SECTION_KM)

    def speeds_kmh(self, table: Table, name: str) -> Series:
        if not (kmh := self.speed_unit(table, name)):
            raise self._unclear(table.columns[name].title, "speed_unit", "kmh, mph")
        given = KMH_NAMES.get(size_of(self.options.speed_unit or "", KMH) or 0)
        self._take(table.columns[name].title, KMH_NAMES[kmh], given)
        # In Japanese, 80キロ is a speed too.
        return kmh * table.numbers(name, unit="km(/h)?" if kmh == 1 else KMH_NAMES[kmh])

    def speed_unit(self, table: Table, name: str) -> float | None:
        """In km/h."""
        title = table.columns[name].title
        return (
            _in_cells(table, name, KMH_NAMES)
            or unit_in(title, KMH)
            or _stated(title, _SPEED_UNITS)
            or _said_around(table, partial(unit_in, units=KMH))
            or size_of(self.options.speed_unit or "", KMH)
            or _customary_speed_unit(table)
            or _stated(title, {"速": 1})
        )

    def hours(self, table: Table) -> Series:
        title = table.columns["travel time"].title
        if not (
            unit_in(title, shared.SECONDS) or table.matches("travel time", r".*:.*|.*[^\d.]|").all()
        ):
            reason = Message(
                "The header “%(column)s” does not say its unit. "
                "Call it travel_time_seconds or travel_time_minutes.",
                column=title,
            )
            raise self.upload.error(reason)
        return durations_min(table, "travel time") / 60

    def flow_per_s(self, table: Table, counted: Sequence[str]) -> int | None:
        """The seconds over which columns of these titles count, or None for each row's interval."""
        stated = {period: title for title in counted if (period := _period_s(title)) is not None}
        if len(stated) > 1:
            first, second, *_ = stated.values()
            reason = Message(
                "The columns “%(first)s” and “%(second)s” count over different periods.",
                first=first,
                second=second,
            )
            raise self.upload.error(reason)
        if not stated and (around := _said_around(table, _period_in)) is not None:
            stated = {around: ""}
        given = {"vph": 3600, "count": 0}.get(self.options.flow_unit or "")
        usual = _stated(counted[0], {"流率": 3600, "^(?!.*(flow|^q|q$))|count|vol|veh": 0})
        if (period := next((p for p in (*stated, given, usual) if p is not None), None)) is None:
            raise self._unclear(counted[0], "flow_unit", "count, vph")
        self._take(counted[0], flow_unit(period), given is not None and flow_unit(given))
        return period or None

    def note(self) -> None:
        note_units(self.upload, self.taken)

    def _km(self, table: Table, name: str, low: float, high: float) -> Series:
        title = table.columns[name].title
        metres = (
            _in_cells(table, name, LENGTH_NAMES)
            or unit_in(title, METRES)
            or _stated(re.sub("(from|to|start|end|begin)$", "", squeezed(title)), _POST_UNITS)
            or size_of(self.options.position_unit or "", METRES)
        )
        if not metres:
            raise self._unclear(title, "position_unit", "km, mi, m")
        unit, km = LENGTH_NAMES[metres], metres / 1000
        self._take(title, unit, self.options.position_unit)
        return km * table.numbers(name, low=low / km, high=high / km, unit=f"{unit}|kp")

    def _take(self, title: str, unit: str | Message, given: object = None) -> None:
        if given and str(given) != str(unit):
            unit = Message("%(unit)s, as the file says, not %(given)s", unit=unit, given=given)
        self.taken[title] = unit

    def _unclear(self, title: str, option: str, choices: str) -> InputError:
        return InputError(
            "%(file)s: the header “%(column)s” does not say its unit. Give one of: %(choices)s.",
            field=option,
            file=self.upload.name,
            column=title,
            choices=choices,
        )


def note_units(upload: Upload, units: Mapping[str, str | Message]) -> None:
    each = [
        Message("“%(column)s” in %(unit)s", column=title[:40], unit=unit)
        for title, unit in list(units.items())[:6]
    ]
    if each:
        upload.note_for_all(Message("Units: %(units)s.", units=reduce(_joined, each)))


def _joined(first: Message, second: Message) -> Message:
    return Message("%(first)s; %(second)s", first=first, second=second)


def flow_unit(period_s: int | None) -> Message:
    if not period_s:
        return Message("vehicles per interval")
    if period_s == 3600:
        return Message("vehicles per hour")
    return Message("vehicles per %(minutes)s min", minutes=f"{period_s / 60:.4g}")


def is_npmrds(table: Table) -> bool:
    """Or another probe export in its layout."""
    return "time" in table and squeezed(table.columns["time"].title) == "measurementtstamp"


def _customary_speed_unit(table: Table) -> float | None:
    """Some publishers' files are known by their titles, and have just “speed”."""
    every = {*map(squeezed, [*table.passed_over, *(c.title for c in table.columns.values())])}
    is_portal = {"detectorid", "starttime"} <= every and every & {"dqflags", "countreadings"}
    return KM_PER_MILE if is_npmrds(table) or is_portal else 1 if "allcars" in every else None


def _said_around(table: Table, unit_of: Callable[[str], T | None]) -> T | None:
    """By a column of units, or after “Units”, “Speeds in” or 単位 above or below each table."""
    lines = {"".join(re.split(_BEFORE_UNITS, s.remarks, maxsplit=1)[1:]) for s in table.sources}
    for texts in (table.distinct("unit") if "unit" in table else [], sorted(lines)):
        found = {unit: text for text in texts if (unit := unit_of(text)) is not None}
        if len(found) > 1:
            raise table.upload.error(only_one(found.values()))
        if found:
            return next(iter(found))
    return None


def _period_in(line: str) -> int | None:
    counts = re.search(
        rf"(?i)(?:{shared.VEHICLES}) ?(?:/|per) ?\d* ?\w+|vph|時間換算|hourly (?:rate|equiv)", line
    )
    return _period_s(counts[0]) if counts else None


def _period_s(title: str) -> int | None:
    """0 stands for each row's own interval."""
    hourly = {f"({titles.HOURLY})({titles.PER_LANE})?$|^hourly|時間": 3600, "interval": 0}
    return shared.counting_period_s(title) or _stated(title, hourly)


def _in_cells(table: Table, name: str, names: Mapping[float, str]) -> float | None:
    """The unit after the column's first number. Cells with another are refused when read."""
    first = next(filter(None, table.columns[name].texts), "").lower().replace("kp", "km")
    return next((n for n in names if re.fullmatch(rf"[-+\d., ]+{names[n]}", first)), None)


def _stated(title: str, units: Mapping[str, T]) -> T | None:
    plain = squeezed(title)
    return next((unit for pattern, unit in units.items() if re.search(pattern, plain)), None)
