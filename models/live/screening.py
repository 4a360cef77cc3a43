"""Readings that cannot be true, judged as they come: by no later interval."""

import numpy as np

from models.arrays import Indices, Mask, Series
from models.detectors.faulty_spells import lone_crawls
from models.detectors.readings import FASTEST_KMH, MOST_VPH, Readings
from models.detectors.robust import neighbours
from models.forecast.queued import QUEUED_KMH

_STOPPED_KMH, _CRAWLING_KMH, _FLOWING_KMH = 0.5, 5, 80
# Speeds alone repeat by chance more often than speeds and counts together.
_STUCK_MIN, _STUCK_WITH_COUNT_MIN, _FROZEN_MIN, _SURELY_STUCK_MIN = 30, 15, 60, 360
_ALL_DAY_MIN = 1140
_LIVELY_STEPS, _FEW_STATIONS = 4, 4


def false_now(readings: Readings) -> Mask:
    """`readings` must have a row for every interval, with or without values."""
    speed, flow = readings.speed_kmh, readings.flow_vph
    # With no vehicle there is no speed, whatever the detector fills in.
    false = (speed < _STOPPED_KMH) | (speed > FASTEST_KMH) | (flow <= 0) | (flow > MOST_VPH)
    stations = len(readings.km)
    beside = np.array([neighbours(each, stations) for each in range(stations)], dtype=np.intp)
    if stations > 1:
        false |= (speed < _CRAWLING_KMH) & (speed[:, beside] > QUEUED_KMH).all(axis=2)
    false |= _stuck(readings, beside)
    return np.asarray(false | (lone_crawls(readings.without(false))[1] & np.isfinite(speed)))


def _stuck(readings: Readings, beside: Indices) -> Mask:
    """A value that repeats while its neighbours move, or after it used to move itself."""
    speed, flow = readings.speed_kmh, readings.flow_vph
    step_kmh, step_vph = (np.diff(each, axis=0, prepend=np.nan) for each in (speed, flow))
    repeats = (step_kmh == 0) & ~(np.abs(step_vph) > 0)
    moves = np.isfinite(step_kmh) & ~repeats
    count = _run_lengths(repeats)
    least = np.where(
        np.isfinite(flow),
        readings.steps_in(_STUCK_WITH_COUNT_MIN, least=2),
        readings.steps_in(_STUCK_MIN, least=3),
    )
    is_moving = _run_lengths(~moves) < 2
    is_alone = is_moving[:, beside].all(axis=2) & bool(beside.size)

    before = np.maximum(np.arange(len(speed))[:, None] - count - 1, 0)
    was_lively = np.take_along_axis(_run_lengths(moves), before, axis=0) >= _LIVELY_STEPS
    has_halted = (repeats & was_lively).sum(axis=1) > max(len(readings.km) / 2, _FEW_STATIONS)
    # By then the halt itself is about to pass out of sight.
    has_halted |= (count >= readings.steps_in(_ALL_DAY_MIN)).sum(axis=1) > len(readings.km) / 2
    is_road_frozen = (has_halted & ~moves.any(axis=1))[:, None]
    is_long = count >= readings.steps_in(_FROZEN_MIN, least=3)
    is_endless = count >= readings.steps_in(_SURELY_STUCK_MIN)
    # A steady high speed may be a limit or a source's cap, and does not read as a jam.
    is_false_jam = (speed < QUEUED_KMH) & ((is_long & was_lively) | is_endless)
    is_alone &= is_long | (speed < _FLOWING_KMH)
    return np.asarray(((count >= least) & (is_alone | is_road_frozen)) | is_false_jam)


def _run_lengths(mask: Mask) -> Indices:
    """For each cell, how many rows up to it have been true without a break."""
    rows = np.arange(len(mask))[:, None]
    return np.asarray(rows - np.maximum.accumulate(np.where(mask, -1, rows), axis=0))


def latest(values: Series, steps: int) -> Series:
    """Each gap takes the last value before it, if that is at most so many rows old."""
    age = _run_lengths(np.isnan(values))
    rows = np.maximum(np.arange(len(values))[:, None] - age, 0)
    return np.where(age <= steps, np.take_along_axis(values, rows, axis=0), np.nan)
