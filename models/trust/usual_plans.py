"""Who responds: how a road's plans usually differ from its demand. This needs no actuals."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from models.arrays import Series, running_total
from models.forecast import ChainForecast, CountTable
from models.forecast.earned import HOURS, NEARNESSES, UsualPlans, nearness_to_peak
from models.forecast.grid import Grid
from models.forecast.revision import Tally

# Beyond this a crowd tells no more, since its date then differs from others by more than chance.
_MOST_PLANS = 5000
# Holds an hour in which nobody has yet planned near the others.
_RIDGE = 0.5


class PlansByHour(NamedTuple):
    """One date at one bottleneck, on its clock. `nearness` is that of the delay to the worst."""

    plans: list[float]
    vehicles: list[float]
    nearness: list[float]


def plans_by_hour(forecast: ChainForecast) -> list[PlansByHour]:
    """For each bottleneck that has respondents."""
    found, edges_min = [], 60.0 * np.arange(len(HOURS) + 1)
    for own in forecast.bottlenecks.values():
        traffic = own.joiners or own.baseline
        grid = Grid(traffic.approach, traffic.slots, traffic.times_min)
        steps = Tally.of(grid, CountTable.of(forecast.day.counts)).plans(grid), traffic.vehicles
        plans, vehicles = (
            np.diff(np.interp(edges_min, grid.times_min, running_total(each))) for each in steps
        )
        nearness = np.interp(60 * HOURS, grid.times_min, nearness_to_peak(traffic.delay_min))
        if plans @ vehicles > 0:
            found.append(PlansByHour(*np.round([plans, vehicles, nearness], 3).tolist()))
    return found


def fit_usual_plans(dates: Sequence[PlansByHour]) -> UsualPlans:
    """By maximum likelihood: each plan falls in an hour by its demand times its keenness."""
    if not dates:
        return UsualPlans()
    plans, vehicles, nearness = np.array(dates).transpose(1, 0, 2)
    plans = plans * np.minimum(_MOST_PLANS / plans.sum(axis=1, keepdims=True), 1)
    hours = np.broadcast_to(np.eye(len(HOURS)), (*plans.shape, len(HOURS)))
    knots = np.stack([np.interp(nearness, NEARNESSES, row) for row in np.eye(len(NEARNESSES))], -1)
    features, log_vehicles = np.concatenate([hours, knots], axis=-1), np.log(vehicles + 1)

    def misfit(logs: Series) -> tuple[float, Series]:
        log_shares = scipy.special.log_softmax(log_vehicles + features @ logs, axis=1)
        excess = plans.sum(axis=1, keepdims=True) * np.exp(log_shares) - plans
        slope = np.tensordot(excess, features, 2) + _RIDGE * logs
        return float(_RIDGE / 2 * logs @ logs - (plans * log_shares).sum()), slope

    fit = scipy.optimize.minimize(misfit, np.zeros(features.shape[-1]), jac=True, method="L-BFGS-B")
    logs = fit.x.round(3).tolist()
    return UsualPlans(tuple(logs[: len(HOURS)]), tuple(logs[len(HOURS) :]))
