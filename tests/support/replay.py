"""Real days with simulated drivers, laid on the example corridor. See docs/trust.md."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from app.base.files.upload import Upload
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import read_detectors
from app.measuring.history.hindcast import run_hindcast
from app.measuring.history.plots import by_date
from app.measuring.history.schemas import HindcastOptions
from models.behaviour import Behaviour
from models.forecast import (
    ChainDay,
    CountTable,
    Parameters,
    ResponseCount,
    Slots,
    TravelTimes,
    forecast_chain_day,
)
from models.forecast.engine import ANY_DATE
from models.trust.learning import Actual, Trust
from tests.support.influence import CHAIN
from tests.support.needs import PUBLIC_DATA
from tests.support.single import HEAD

# The other two public roads have no day with so long a delay.
ROADS = {
    "freeway1-taiwan-south.csv.gz": ("Asia/Taipei", "2021-02-01"),
    "a10-amsterdam.csv.gz": ("Europe/Amsterdam", "2018-02-01"),
}
CROWDS = ("fair", "daytime", "peak")
SLOTS, ENTRY = Slots.regular(30), "gotemba"
HOURS = SLOTS.middles_min / 60
FREE_MIN = float(CHAIN.free_flow_min(CHAIN.posts_km[ENTRY], CHAIN.last.bottleneck_km))
AS_THEY_SAY = Parameters(alpha_max=0, expected_responses=1)


class Delays(NamedTuple):
    """One day's, in minutes by slot, with NaN where the road was not measured."""

    forecast: np.ndarray
    low: np.ndarray
    high: np.ndarray
    actual: np.ndarray


class Trial(NamedTuple):
    delays: Delays
    day: ChainDay
    truth_min: np.ndarray


class Outcome(NamedTuple):
    """Sums over slots, so that outcomes can be added up."""

    error_min: float
    baseline_error_min: float
    within_range: int
    with_range: int

    @property
    def ratio(self):
        return self.error_min / self.baseline_error_min

    @property
    def coverage(self):
        return self.within_range / self.with_range


def total(outcomes):
    return Outcome(*np.sum(list(outcomes), axis=0).tolist())


@cache
def real_days():
    """Those of the day-ahead hindcasts whose forecast delay peaks above 15 min."""
    found = []
    for name, (zone, first) in ROADS.items():
        upload = Upload.from_path(PUBLIC_DATA / "detectors" / name)
        survey = Survey(read_detectors([upload], ReadOptions(timezone=zone)).readings, zone)
        options = HindcastOptions.model_validate({"from": first, "slot_minutes": 30})
        days = list(by_date(run_hindcast(survey, options).slots).values())
        minutes = np.full((len(days), 4, len(SLOTS)), np.nan)
        for table, slots in zip(minutes, days, strict=True):
            for slot in slots:
                row = slot.forecast_min, slot.low_min, slot.high_min, slot.actual_min
                table[:, 2 * slot.start.hour + slot.start.minute // 30] = np.array(row, float)
        delays = minutes - np.nanquantile(minutes[:, 0], 0.05)
        found += [Delays(*each) for each in delays if (each[0] > 15).any()]
    return found


def made_up_days(rng, count):
    """An afternoon's queue, whose height and hour the forecast misses a little."""

    def queue(height_min, hour):
        return height_min * np.exp(-(((HOURS - hour) / 2.5) ** 2))

    days = []
    for _ in range(count):
        height_min, hour = rng.uniform(25, 60), rng.uniform(14, 18)
        forecast = queue(height_min, hour)
        actual = queue(height_min * rng.normal(1, 0.15), rng.normal(hour, 0.3))
        days.append(Delays(forecast, 0.75 * forecast - 1, 1.25 * forecast + 1, actual))
    return days


def day_of(delay_min, counts=(), parameters=AS_THEY_SAY):
    stated = TravelTimes(ENTRY, tuple(FREE_MIN + np.fmax(delay_min, 0)))
    return ChainDay(SLOTS, {CHAIN.last.id: stated}, parameters, counts)


def crowd_of(rng, delays, responses, kind, movers="logit"):
    """Plans follow the actual day's demand. Of those who face over 10 min, 28 % say they move.

    They pick a quicker slot by the assumed costs of moving, or `anywhere` at random.
    """
    shown_min = np.fmax(delays.forecast, 0)
    demand = forecast_chain_day(CHAIN, day_of(delays.actual)).bottlenecks[CHAIN.last.id].baseline
    keenness = {
        "fair": 1,
        "daytime": np.exp(-(((HOURS - 13) / 5) ** 2) / 2),
        "peak": 1 + 4 * shown_min / shown_min.max(),
    }
    plans = demand.demand_vph(ENTRY) * keenness[kind]
    appeal = 1.0 if movers == "anywhere" else Behaviour().shares(SLOTS, shown_min)
    moves = appeal * (shown_min < shown_min[:, None] - 1) * (shown_min[:, None] > 10)
    moves *= 0.28 / np.maximum(moves.sum(axis=1, keepdims=True), 1e-300)
    chances = plans[:, None] / plans.sum() * (moves + np.diag(1 - moves.sum(axis=1)))
    drawn = rng.multinomial(responses, chances.ravel()).reshape(chances.shape)
    return CountTable.of(
        ResponseCount(ENTRY, planned, chosen, float(drawn[planned, chosen]))
        for planned, chosen in np.argwhere(drawn).tolist()
    )


def trials(rng, days, responses, kind, *, they_move, movers="logit"):
    """If `they_move`, 30 % of all vehicles do as the crowd says."""
    found = []
    for delays in days:
        counts = crowd_of(rng, delays, responses, kind, movers)
        happened = forecast_chain_day(CHAIN, day_of(delays.actual, counts if they_move else ()))
        truth_min = happened.trip(ENTRY, HEAD).revised_min + 0 * (delays.actual + delays.forecast)
        found.append(Trial(delays, day_of(delays.forecast, counts, Parameters()), truth_min))
    return found


def scripted_min(rng, trial, parameters):
    """The most that 80 varied responses move a slot, two from each network so that all count.

    They leave the hours around the peak for the morning, or the other way round.
    """
    peak = np.nanargmax(trial.delays.forecast)
    busy, quiet = (peak + rng.integers(-4, 5, 80)) % len(SLOTS), rng.integers(4, 20, 80)
    minutes = [
        forecast_chain_day(CHAIN, day_of(trial.delays.forecast, counts, parameters))
        .trip(ENTRY, HEAD)
        .revised_min
        for moves in ((), zip(busy, quiet, strict=True), zip(quiet, busy, strict=True))
        for counts in [(*trial.day.counts, *(ResponseCount(ENTRY, *move) for move in moves))]
    ]
    return np.abs(minutes[1:] - minutes[0]).max()


def scored(season, trust=None):
    trust = trust or Trust()
    for _, day, truth_min in season:
        actual = Actual(ENTRY, HEAD, truth_min)
        trust = trust.after(trust.weigh(CHAIN, {ANY_DATE: day}, ANY_DATE, actual))
    return trust


def judged(season, parameters):
    return total(_outcome(trial, parameters) for trial in season)


def _outcome(trial, parameters):
    delays, day, truth_min = trial
    forecast = forecast_chain_day(CHAIN, replace(day, parameters=parameters))
    trip = forecast.trip(ENTRY, HEAD)
    factors = 1 + (np.array([delays.low, delays.high]) - delays.forecast) / trip.baseline_min
    # As in a measured range, each end reaches out to the forecast at the rival trust.
    both_min = [trip.revised_min, (forecast.rival or forecast).trip(ENTRY, HEAD).revised_min]
    low_min, high_min = np.sort(both_min, axis=0) * factors
    return Outcome(
        np.nansum(np.abs(trip.revised_min - truth_min)),
        np.nansum(np.abs(trip.baseline_min - truth_min)),
        ((low_min <= truth_min) & (truth_min <= high_min)).sum(),
        np.isfinite(low_min + truth_min).sum(),
    )
