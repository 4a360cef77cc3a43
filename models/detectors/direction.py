"""Which way the traffic goes."""

import math

import numpy as np

from models.detectors.diagram import Branches
from models.detectors.readings import Direction, Readings
from models.detectors.robust import ratio
from models.errors import InputError, Message

# In standard errors.
_CLEAR_GROWTH, _GROWTH_AGAINST_THE_FILES, _CLEAR_FILLING = 2, 4, 3
# Shares of the free speed, since queues differ in depth.
_SLOW_LEVELS = (0.4, 0.55, 0.72)
_FRESH_MIN = 60


def find_direction(readings: Readings, branches: Branches) -> tuple[Direction, Message]:
    """Queues grow against the traffic, and changes of flow travel with it."""
    down, up = _growth(readings, branches)
    growth = Message(
        "Queues grew against it %(against)s times, and with it %(along)s times.",
        against=max(down, up),
        along=min(down, up),
    )
    clear = _GROWTH_AGAINST_THE_FILES if readings.stated_direction else _CLEAR_GROWTH
    if abs(down - up) > clear * math.sqrt(down + up):
        return _towards(down - up), growth
    if readings.stated_direction:
        return readings.stated_direction, Message("As the files state.")
    if abs(filling := _filling(readings)) >= _CLEAR_FILLING:
        return _towards(filling), Message("Changes of flow reach the stations in this order.")
    if max(down, up) >= 3 and not min(down, up):
        return _towards(down - up), growth
    raise InputError(
        "The data do not show which way the traffic goes. "
        "Give the direction: increasing or decreasing.",
        field="direction",
    )


def _towards(sign: float) -> Direction:
    return "increasing" if sign > 0 else "decreasing"


def _growth(readings: Readings, branches: Branches) -> tuple[int, int]:
    """How often slow traffic spread to the next lower post, and to the next higher.

    A station that was as slow within the hour is only flickering, which tells nothing.
    """
    relative = ratio(readings.speed_kmh, branches.free_speed_kmh)
    follows_on, steps = readings.follows_on[:, None], readings.steps_in(_FRESH_MIN)
    down = up = 0
    for level in _SLOW_LEVELS:
        slow = relative < level
        joins = (relative[:-1] >= level) & slow[1:] & follows_on
        for back in range(1, min(steps, len(joins))):
            joins[back:] &= ~slow[: -1 - back]
        stays = slow[:-1] & slow[1:]
        down += int((joins[:, :-1] & stays[:, 1:]).sum())
        up += int((joins[:, 1:] & stays[:, :-1]).sum())
    return down, up


def _filling(readings: Readings) -> float:
    """How surely the road fills up while the lower posts count more than the higher."""
    readings = readings.at(readings.has_flow)
    whole = np.asarray(np.isfinite(readings.flow_vph + readings.speed_kmh).all(axis=1))
    readings, half = readings.during(whole), len(readings.km) // 2
    if whole.sum() < 3 or not half:
        return 0.0
    flow = readings.flow_vph
    # Shares of each station's own mean, so that ramps cancel out.
    shares = flow / flow.mean(axis=0)
    surplus = shares[:, :half].sum(axis=1) - shares[:, -half:].sum(axis=1)
    density = (flow / readings.speed_kmh).sum(axis=1)
    unbroken = readings.follows_on[:-1] & readings.follows_on[1:]
    terms = (surplus[1:-1] * (density[2:] - density[:-2]))[unbroken]
    spread = math.sqrt(float(terms @ terms))
    return float(terms.sum()) / spread if spread > 1e-6 else 0.0
