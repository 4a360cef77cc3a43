"""Readings that no road gives, and the slip of units that would explain them.

Single impossible values are left to the check. These tests look at all the readings together.
"""

import numpy as np

from models.arrays import Series
from models.detectors.readings import FASTEST_KMH, MOST_VPH, Readings
from models.detectors.robust import median, quantile
from models.errors import InputError, Message

_FASTEST_FREE_KMH, _SLOWEST_FREE_KMH = 150, 40
_USUAL_FREE_KMH = (75, 135)
# Less than any single lane lets out of a queue.
_LEAST_CAPACITY_VPH = 1000
_FIVE_LANES_VPH = 12_000
_WIDEST_SPACING_KM, _SHORTEST_ROAD_KM = 100, 0.05
_HOURS_THAT_SHOW_FREE_FLOW = 3
_FEWEST_QUEUED, _FEWEST_SPEEDS = 12, 24
_SAMPLE = 200_000


def check_plausible(readings: Readings) -> list[Message]:
    """Returns doubts that are too weak for a refusal."""
    _check_posts(readings.km)
    if np.isnan(readings.speed_kmh).all() and np.isfinite(readings.flow_vph).any():
        raise InputError("No row has a speed.", field="file")
    return [*_check_speeds(readings), *check_flows(readings)]


def check_flows(readings: Readings) -> list[Message]:
    flow, speed = _sample(readings.flow_vph), _sample(readings.speed_kmh)
    # A code for "no value", such as 9999, comes without a sound speed.
    sound = (flow > 0) & (speed > 0) & (speed <= FASTEST_KMH)
    if not sound.any():
        return []
    # Most stations must agree, since a single one may be faulty.
    peak = median(quantile(np.where(sound, flow, np.nan), 0.95))
    flow, speed = flow[sound], speed[sound]
    if peak > 0.8 * MOST_VPH or np.median(flow) > 0.6 * MOST_VPH:
        raise InputError(
            "Flows of %(flow)s vehicles an hour are too high for a road. Are they per hour "
            "already, or for a longer interval? Give the unit, or correct the header.",
            field="flow_unit",
            flow=f"{peak:,.0f}",
        )
    top = np.quantile(flow, 0.995)
    queued = flow[speed < 0.5 * np.quantile(speed, 0.85)]
    is_jammed = len(queued) >= _FEWEST_QUEUED and np.median(queued) > 0.4 * top
    if is_jammed and top < _LEAST_CAPACITY_VPH:
        raise InputError(
            "The road queues at %(flow)s vehicles an hour, less than one lane carries. Are the "
            "flows counts per interval, or of one class of vehicle? Give the unit, or correct "
            "the header.",
            field="flow_unit",
            flow=f"{np.median(queued):,.0f}",
        )
    doubt = Message(
        "Flows reach %(flow)s vehicles an hour, which takes six lanes or more. If the road has "
        "fewer, check their unit.",
        flow=f"{peak:,.0f}",
    )
    return [doubt] if peak > _FIVE_LANES_VPH else []


def _check_speeds(readings: Readings) -> list[Message]:
    speed = _sample(readings.speed_kmh)
    if not len(speed := speed[speed > 0]):
        return []
    # Codes for "no value", such as 255, are no speeds, unless there is hardly anything else.
    if (is_sound := speed <= FASTEST_KMH).mean() > 0.1:
        speed = speed[is_sound]
    free, top = np.quantile(speed, [0.85, 0.99])
    # A handful of readings may be of a few fast cars.
    if free > (_FASTEST_FREE_KMH if len(speed) >= _FEWEST_SPEEDS else FASTEST_KMH):
        raise InputError(
            "Speeds of %(speed)s km/h are too high for a road. Are they in km/h rather than mph, "
            "or in tenths? Give the unit, or correct the header.",
            field="speed_unit",
            speed=f"{free:,.0f}",
        )
    if len(readings.starts_min) * readings.step_min < 60 * _HOURS_THAT_SHOW_FREE_FLOW:
        return []
    if top < _SLOWEST_FREE_KMH:
        raise InputError(
            "Traffic is never faster than %(speed)s km/h. Are the speeds in m/s, or the travel "
            "times in seconds? Put the unit in the header, as in “speed (m/s)”.",
            field="speed_unit",
            speed=f"{top:.0f}",
        )
    doubt = Message(
        "Free traffic runs at %(speed)s km/h, which is unusual. "
        "Check whether the file is in km/h or mph.",
        speed=f"{free:.0f}",
    )
    return [] if _USUAL_FREE_KMH[0] <= free <= _USUAL_FREE_KMH[1] else [doubt]


def _check_posts(km: Series) -> None:
    if len(km) > 1 and (spacing := np.median(np.diff(km))) > _WIDEST_SPACING_KM:
        raise InputError(
            "The stations are %(distance)s km apart. Are the positions in metres, or are they "
            "the stations’ numbers? Give the unit, or correct the header.",
            field="position_unit",
            distance=f"{spacing:,.0f}",
        )
    if len(km) > 2 and np.ptp(km) < _SHORTEST_ROAD_KM:
        raise InputError(
            "All the stations lie within %(distance)s m. Are the positions in km or miles? "
            "Give the unit, or correct the header.",
            field="position_unit",
            distance=f"{1000 * np.ptp(km):.0f}",
        )


def _sample(values: Series) -> Series:
    """An odd stride, so that it does not keep to a few times of the day."""
    return values[:: values.size // _SAMPLE | 1]
