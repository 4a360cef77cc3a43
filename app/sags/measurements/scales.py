"""A table's times in seconds and positions in metres, checked by the speeds that they give."""

from collections.abc import Iterator

import numpy as np

from app.base.files.table import Table
from app.base.files.titles import KMH, SECONDS, unit_in
from app.sags.columns import METRES_IN, length_unit_of
from app.sags.measurements.clocks import Reading, readings
from app.sags.measurements.measured import GridOptions
from app.sags.measurements.records import (
    SHORTEST_TRIP_M,
    assumed_unit,
    positions_m,
    refuse_unused,
    rows_by_vehicle,
    states_unit,
)
from app.sags.measurements.titles import DataSet
from models.arrays import Indices, Series
from models.errors import InputError, Message
from models.sags.motion import usual_speed_mps

# Less than sixty-fold apart, so that minutes cannot pass for seconds.
_SLOWEST_KMH, _FASTEST_KMH = 4, 220
_LONGEST_TRIP_M, _LANE_M = 200_000, 2.5
_SPEEDS_AGREE_WITHIN = 1.15
_MOST_SIDEWAYS = 0.15  # Positions are then 1 % too close together.


def times_and_positions(
    table: Table, options: GridOptions, data_set: DataSet | None, warnings: list[Message]
) -> tuple[Series, Series]:
    if data_set:
        table.upload.note(Message("The columns are those of %(name)s.", name=data_set.name))
    position_m = positions_m(table, options.unit, warnings, data_set.unit if data_set else "m")
    first: tuple[float, float] | None = None
    for name, reading in _readings(table, options, data_set):
        time_s = reading.time_s
        groups = rows_by_vehicle(table, time_s + position_m).values()
        trips = [rows for rows in groups if len(rows) > 1 and np.ptp(time_s[rows])]
        if len(trips) < 2:
            continue
        speed_kmh = 3.6 * np.median([usual_speed_mps(time_s[r], position_m[r]) for r in trips])
        trip_m = max(np.ptp(position_m[rows]) for rows in trips)
        first = first or (trip_m, speed_kmh)
        # Two wrong units can cancel out, as kilometres and hours do, but give odd trips.
        is_usual = SHORTEST_TRIP_M <= trip_m <= _LONGEST_TRIP_M
        if _SLOWEST_KMH <= speed_kmh <= _FASTEST_KMH and (is_usual or _states_units(table, name)):
            reading.tell(table, name, warnings)
            if doubt := _against_speeds(table, time_s, position_m, trips, data_set):
                if name == "frame" and not options.frame_rate_hz:
                    raise InputError("%(reason)s", field="frame_rate_hz", reason=doubt)
                if not (data_set or states_unit(table, options)):
                    raise InputError("%(reason)s", field="unit", reason=doubt)
                warnings.append(doubt)
            if not data_set:
                warnings += _unchecked_units(table, options, reading, speed_kmh)
            _check_sideways(table, position_m, trips)
            return time_s, position_m
    if first is None:
        raise InputError("Headways need at least two vehicles, each with two records or more.")
    raise InputError(
        "The vehicles would drive %(metres)s m at about %(speed)s km/h, which is no traffic. Is "
        "“%(position)s” the distance along the road, and are the units of time and position in "
        "their titles, as in time_ms and position_km?",
        metres=_rounded(first[0]),
        speed=_rounded(first[1]),
        position=table.columns["position_m"].title,
    )


def _unchecked_units(
    table: Table, options: GridOptions, reading: Reading, speed_kmh: float
) -> Iterator[Message]:
    """Feet pass for metres, and counted steps for seconds, unless speeds say otherwise."""
    if "speed" in table and unit_in(table.columns["speed"].title, KMH) is not None:
        return
    bare = ["position_m"] * (not states_unit(table, options))
    if reading.form == "s" and not unit_in(table.columns["time_s"].title, SECONDS):
        bare += ["time_s"] * bool(table.matches("time_s", r"\d*").all())
    for name in bare:
        yield Message(
            "%(reason)s The vehicles then drive at about %(speed)s km/h. "
            "If they did not, put the right unit in the title.",
            reason=assumed_unit(table, name),
            speed=_rounded(speed_kmh),
        )


def _check_sideways(table: Table, position_m: Series, trips: list[Indices]) -> None:
    """Beside x, y can show that x is not along the road, or that lanes are mixed."""
    if "y" not in table or not (title := table.columns["position_m"].title).lower().startswith("x"):
        return
    x, y = (table.numbers(name, low=-1e9, high=1e9, unit="m|ft") for name in ("position_m", "y"))
    if np.median([np.ptp(y[rows]) - _MOST_SIDEWAYS * np.ptp(x[rows]) for rows in trips]) > 0:
        raise InputError(
            "“%(column)s” is a map coordinate, as the vehicles move in y too. "
            "Give the distance along the road.",
            column=title,
        )
    rows = np.concatenate(trips)
    if "lane" in table or not np.isfinite(y[rows]).all() or not np.ptp(x[rows]):
        return
    line = np.polynomial.Polynomial.fit(x[rows], y[rows], 1)
    across_m = (y - line(x)) * np.ptp(position_m[rows]) / np.ptp(x[rows])
    is_straight = np.median([across_m[own].std() for own in trips]) < _LANE_M / 3
    if is_straight and np.diff(sorted(np.median(across_m[own]) for own in trips)).max() > _LANE_M:
        raise InputError("By their y, the vehicles are in several lanes. Add a column “lane”.")


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def _states_units(table: Table, clock: str) -> bool:
    has_unit = unit_in(table.columns[clock].title, SECONDS)
    return bool(has_unit and length_unit_of(table, "position_m"))


def _readings(
    table: Table, options: GridOptions, data_set: DataSet | None
) -> Iterator[tuple[str, Reading]]:
    if "frame" not in table:
        refuse_unused(options, "frame_rate_hz")
    if "time_s" in table and not options.frame_rate_hz:
        yield from (("time_s", reading) for reading in readings(table, "time_s"))
    rate_hz = options.frame_rate_hz or (data_set.frame_rate_hz if data_set else None)
    if "frame" in table and rate_hz:
        form = Message("frames, at %(rate)g a second", rate=rate_hz)
        yield "frame", Reading(table.numbers("frame", low=0, high=1e12, whole=True) / rate_hz, form)
    elif "time_s" not in table:
        raise InputError(
            "%(file)s counts frames, and has no times. Give the frame rate.",
            field="frame_rate_hz",
            file=table.upload.name,
        )


def _against_speeds(
    table: Table, time_s: Series, position_m: Series, trips: list[Indices], data_set: DataSet | None
) -> Message | None:
    """What is wrong, if a column of speeds in a known unit tells another story."""
    if "speed" not in table:
        return None
    title = table.columns["speed"].title
    size_kmh = unit_in(title, KMH) or (3.6 * METRES_IN[data_set.unit] if data_set else 0)
    try:
        speed_mps = np.abs(table.numbers("speed", low=-1e6, high=1e6)) * size_kmh / 3.6
    except InputError:
        return None  # The speeds are only a check, so their faults need not stop the reading.
    ratios = []
    for rows in (each[np.argsort(time_s[each])] for each in trips):
        if (driven_m := np.trapezoid(speed_mps[rows], time_s[rows])) > SHORTEST_TRIP_M:
            ratios.append(np.ptp(position_m[rows]) / driven_m)
    if not ratios or 1 / _SPEEDS_AGREE_WITHIN < np.median(ratios) < _SPEEDS_AGREE_WITHIN:
        return None
    return Message(
        "Times and positions give %(ratio).2f times the speeds in “%(column)s”. "
        "Check the units and the frame rate.",
        ratio=np.median(ratios),
        column=title,
    )
