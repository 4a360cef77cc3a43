"""Which way the traffic goes."""

import math

import numpy as np

from models.detectors.diagram import Branches
from models.detectors.readings import Direction, Readings
from models.errors import InputError, Message

# In standard errors.
_CLEAR_GROWTH, _CLEAR_LAG = 2, 4


def find_direction(readings: Readings, branches: Branches) -> tuple[Direction, Message]:
    """Queues grow against the traffic, and in free flow changes of flow travel with it."""
    down, up = _growth(readings, branches)
    growth = Message(
        "Queues grew against it %(against)s times, and with it %(along)s times.",
        against=max(down, up),
        along=min(down, up),
    )
    if abs(down - up) > _CLEAR_GROWTH * math.sqrt(down + up):
        return _towards(down - up), growth
    if readings.stated_direction:
        return readings.stated_direction, Message("As the files state.")
    if abs(lag := _lag(readings, branches)) >= _CLEAR_LAG:
        return _towards(lag), Message("Changes of flow reach the stations in this order.")
    if max(down, up) >= 2 and not min(down, up):
        return _towards(down - up), growth
    raise InputError(
        "The data do not show which way the traffic goes. "
        "Give the direction: increasing or decreasing.",
        field="direction",
    )


def _towards(sign: float) -> Direction:
    return "increasing" if sign > 0 else "decreasing"


def _growth(readings: Readings, branches: Branches) -> tuple[int, int]:
    """How often a standing queue spread to the next lower post, and to the next higher."""
    queued, follows_on = branches.queued, readings.follows_on[:, None]
    stays = queued[:-1] & queued[1:] & follows_on
    joins = branches.free[:-1] & queued[1:]
    return int((joins[:, :-1] & stays[:, 1:]).sum()), int((joins[:, 1:] & stays[:, :-1]).sum())


def _lag(readings: Readings, branches: Branches) -> float:
    """How surely changes of flow come later at higher posts."""
    flow = np.where(branches.queued.any(axis=1, keepdims=True), np.nan, readings.flow_vph)
    changes = np.where(readings.follows_on[:, None], np.diff(flow, axis=0), np.nan)
    half = len(readings.km) // 2
    low, high = changes[:, :half].sum(axis=1), changes[:, -half:].sum(axis=1)
    leads = low[:-1] * high[1:] - low[1:] * high[:-1]
    leads = leads[np.isfinite(leads)]
    # Successive terms share their noise, so they are summed in blocks before it is measured.
    blocks = np.bincount(np.arange(len(leads)) // 12, leads)
    spread = math.sqrt(float(blocks @ blocks))
    return float(blocks.sum()) / spread if spread else 0.0
