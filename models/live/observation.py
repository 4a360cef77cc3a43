"""What was lately measured along a corridor."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from models.arrays import Series
from models.detectors.pieces import Ends
from models.detectors.readings import Readings
from models.detectors.robust import runs
from models.forecast.queued import is_queued
from models.live.coefficients import DEFAULT_COEFFICIENTS, Coefficients
from models.live.watch import LOOKBACK_MIN, Views, Watch

_SENDING_MIN = 30


class StandingQueue(NamedTuple):
    """From its tail to its head."""

    from_km: float
    to_km: float
    speed_kmh: float


@dataclass(frozen=True)
class Observation:
    """`until_min` is the end of the latest interval used, in minutes from 1970 in UTC.

    `speeds_kmh` has a row for that interval and for a few ever longer spells before it, and a
    column for each piece between `posts_km`. `left_out_km` are the stations along the corridor
    that are faulty or silent.
    """

    until_min: int
    step_min: int
    posts_km: tuple[float, ...]
    speeds_kmh: tuple[tuple[float | None, ...], ...]
    left_out_km: tuple[float, ...]

    @property
    def views(self) -> Views:
        speeds_kmh = np.array([self.speeds_kmh], dtype=float)
        return Views(np.array([float(self.until_min)]), self.step_min, speeds_kmh)

    @property
    def queues(self) -> tuple[StandingQueue, ...]:
        """In the order of travel. One station left out does not cut a queue in two."""
        table_kmh = self.views.speeds_kmh[0]
        lengths_km, speeds_kmh = np.abs(np.diff(self.posts_km)), table_kmh[0]
        padded_kmh = np.pad(speeds_kmh, 1, constant_values=np.nan)
        between_kmh = np.maximum(padded_kmh[:-2], padded_kmh[2:])
        speeds_kmh = np.where(np.isnan(speeds_kmh), between_kmh, speeds_kmh)
        hours = lengths_km / speeds_kmh
        queued = is_queued(lengths_km, 60 * hours, np.nanmax(table_kmh))
        return tuple(
            StandingQueue(
                self.posts_km[first],
                self.posts_km[end],
                round(float(lengths_km[first:end].sum() / hours[first:end].sum()), 1),
            )
            for first, end in zip(*runs(queued), strict=True)
        )

    def as_json(self) -> dict[str, Any]:
        lists = {"posts_km": list(self.posts_km), "left_out_km": list(self.left_out_km)}
        return asdict(self) | lists | {"speeds_kmh": list(map(list, self.speeds_kmh))}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Observation":
        return cls(
            stored["until_min"],
            stored["step_min"],
            tuple(stored["posts_km"]),
            tuple(map(tuple, stored["speeds_kmh"])),
            tuple(stored["left_out_km"]),
        )


def observe(
    readings: Readings,
    ends_km: Ends,
    now_min: float,
    coefficients: Coefficients = DEFAULT_COEFFICIENTS,
) -> Observation | None:
    """From the unchecked readings of the last day. None if nothing usable covers the corridor.

    An interval that is still under way counts, and then the observation holds until now.
    """
    readings = readings.between(now_min - LOOKBACK_MIN, now_min)
    stations_km = _watched_km(readings, coefficients)
    watch = Watch.of(readings, ends_km, stations_km, now_min - LOOKBACK_MIN, now_min)
    if not watch or (rows := watch.rows_by(np.array([np.inf])))[0] < 0:
        return None
    views = watch.views(rows)
    speeds_kmh, own_km = views.speeds_kmh[0], stations_km[watch.stations]
    sending_km = _sending_km(readings)
    along_km = sending_km[(sending_km >= min(ends_km)) & (sending_km <= max(ends_km))]
    left_out_km = np.union1d(own_km[np.isnan(speeds_kmh[0])], np.setdiff1d(along_km, stations_km))
    return Observation(
        int(min(views.until_min[0], now_min)),
        readings.step_min,
        tuple(watch.posts_km.tolist()),
        tuple(tuple(None if x != x else x for x in row) for row in speeds_kmh.tolist()),
        tuple(left_out_km.tolist()),
    )


def _watched_km(readings: Readings, coefficients: Coefficients) -> Series:
    """Those that the history found sound, unless most of those that send are new to it."""
    if not coefficients.stations_km:
        return np.setdiff1d(readings.km[readings.present.any(axis=0)], coefficients.faulty_km)
    sending_km = np.setdiff1d(_sending_km(readings), coefficients.faulty_km)
    is_replaced = 2 * np.isin(sending_km, coefficients.stations_km).sum() < len(sending_km)
    return sending_km if is_replaced else np.array(coefficients.stations_km)


def _sending_km(readings: Readings) -> Series:
    is_sent = readings.present[-readings.steps_in(_SENDING_MIN) :].any(axis=0)
    return np.asarray(readings.km[is_sent])
