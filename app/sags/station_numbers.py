"""Stations written as a number and a remainder, such as 1+200, 31+50 or No.12+5."""

import re
from typing import NamedTuple

import numpy as np

from app.base.files.spelling import BadCell
from app.base.files.table import Table
from app.sags.columns import METRES_IN, metres
from models.arrays import Series
from models.errors import InputError, Message

_NUMBERED = re.compile(
    r"(?P<prefix>sta\.? ?|no\.? ?|kp? ?)?(?P<sign>-?)(?P<number>\d{1,6})"
    r"(?: ?(?:k?\+|k) ?(?P<whole>\d{1,3})(?:[.,](?P<fraction>\d+))?)?(?: ?m|')?",
    re.IGNORECASE,
)
_JAPANESE_PITCH_M = 20


class _Station(NamedTuple):
    prefix: str
    sign: int
    number: int
    digits: int
    rest: float


def stations_m(
    table: Table, name: str, unit: str, pitch_m: float | None, warnings: list[Message]
) -> Series:
    """Plain or numbered. Unless it is given, the remainders tell the pitch."""
    matches = filter(None, map(_NUMBERED.fullmatch, table.distinct(name)))
    if not any(each["whole"] or (each["prefix"] or "").lower()[:2] == "no" for each in matches):
        if pitch_m:
            raise InputError("No station here is numbered like No.12+5.", field="station_pitch_m")
        return metres(table, name, unit)
    stations, title = table.values(name, _station), table.columns[name].title
    unit_m = METRES_IN[unit] if "ft" in unit else 1
    pitch = pitch_m / unit_m if pitch_m else _pitch(title, stations, unit_m == 1, warnings)
    if pitch_m and (beyond := [n for n, each in enumerate(stations) if each.rest >= pitch]):
        reason = Message("The remainder is more than the pitch of %(pitch)g m.", pitch=pitch_m)
        raise table.error(beyond[0], name, reason)
    table.upload.note(Message("Numbered stations are %(pitch)g m apart.", pitch=pitch * unit_m))
    return np.array([unit_m * s.sign * (s.number * pitch + s.rest) for s in stations])


def _station(text: str) -> _Station:
    parts = _NUMBERED.fullmatch(text)
    if not parts or not (parts["whole"] or parts["prefix"] or text == "0"):
        raise BadCell("“%(text)s” is not a station like the others, such as 1+200.", text=text[:40])
    return _Station(
        prefix=(parts["prefix"] or "").lower()[:2],
        sign=-1 if parts["sign"] else 1,
        number=int(parts["number"]),
        digits=len(parts["whole"] or ""),
        rest=float(f"{parts['whole'] or 0}.{parts['fraction'] or 0}"),
    )


def _pitch(title: str, stations: list[_Station], is_metric: bool, warnings: list[Message]) -> int:
    prefixes, digits = {each.prefix for each in stations}, max(each.digits for each in stations)
    rests = [each.rest for each in stations if each.rest]
    if digits == 3 and "no" not in prefixes:
        return 1000
    fits_short = is_metric and max(rests, default=0) < _JAPANESE_PITCH_M and "st" not in prefixes
    is_japanese = "no" in prefixes or not title.isascii()
    # At a pitch of 100 m, each remainder has one chance in five of being under 20.
    if fits_short and len(rests) >= (2 if is_japanese else 4):
        pitch = _JAPANESE_PITCH_M
    elif "no" in prefixes or digits < 2:
        raise InputError(
            "“%(column)s” numbers its stations, and does not say how far apart they are. "
            "Give their pitch, which is often 20 m, or add a column of running distances.",
            field="station_pitch_m",
            column=title,
        )
    else:
        pitch = 100
    if fits_short:
        warnings.append(
            Message(
                "Every remainder of a station is under 20, so the pitch could be 20 m or 100 m. "
                "It was taken as %(pitch)s m. If that is wrong, give the stations’ pitch.",
                pitch=pitch,
            )
        )
    return pitch
