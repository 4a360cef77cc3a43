"""Each past date's evidence, and the trust that follows from a run of them."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.arrays import Series
from models.forecast import Chain, ChainDay, ChainForecast, forecast_chain_date
from models.forecast.earned import STARTING_ALPHA_MAX, STARTING_GAMMA, Earned
from models.trust.belief import Belief, Bounds, ErrorCurve
from models.trust.usual_plans import PlansByHour, fit_usual_plans, plans_by_hour

# From a vehicle or two for each response, to all informed drivers moving as the respondents say.
GAMMA = Bounds(least=0.01, start=STARTING_GAMMA, most=1)
ALPHA_MAX = Bounds(least=STARTING_ALPHA_MAX, start=STARTING_ALPHA_MAX, most=0.2)
_LATEST_PLANS = 120


class Actual(NamedTuple):
    """One trip's measured times. NaN marks a slot that has none."""

    entry: str
    exit: str
    minutes: Series


class Evidence(NamedTuple):
    """What one date tells. Without actuals it has no curves."""

    plans: list[PlansByHour]
    gamma: ErrorCurve | None = None
    alpha_max: ErrorCurve | None = None


@dataclass(frozen=True, eq=False)
class Trust:
    """What a road's dates have taught so far."""

    gamma: Belief = field(default_factory=lambda: Belief.at_start(GAMMA))
    alpha_max: Belief = field(default_factory=lambda: Belief.at_start(ALPHA_MAX))
    plans: tuple[PlansByHour, ...] = ()

    def after(self, evidence: Evidence) -> "Trust":
        return Trust(
            self.gamma.after(evidence.gamma) if evidence.gamma else self.gamma,
            self.alpha_max.after(evidence.alpha_max) if evidence.alpha_max else self.alpha_max,
            (*self.plans, *evidence.plans)[-_LATEST_PLANS:],
        )

    @cached_property
    def earned(self) -> Earned:
        return Earned(
            alpha_max=self.alpha_max.value,
            gamma=self.gamma.value,
            rival_gamma=self.gamma.rival,
            usual_plans=fit_usual_plans(self.plans),
        )

    def weigh(
        self, chain: Chain, days: Mapping[dt.date, ChainDay], date: dt.date, actual: Actual | None
    ) -> Evidence:
        """Forecast the date again, with one parameter changed at a time.

        `days` has the date and those that bear on it, with the responses known when it began.
        """

        def forecast(earned: Earned) -> ChainForecast:
            trusting = {
                when: replace(day, parameters=earned.sure.beside(day.parameters))
                for when, day in days.items()
            }
            return forecast_chain_date(chain, trusting, date)

        plans = plans_by_hour(forecast(self.earned))
        if actual is None:
            return Evidence(plans)

        def curve(bounds: Bounds, with_value: Callable[[float], Earned]) -> ErrorCurve:
            tried = (forecast(with_value(value)) for value in bounds.tried)
            minutes = [each.trip(actual.entry, actual.exit).revised_min for each in tried]
            errors_min = np.nanmean(np.abs(np.array(minutes) - actual.minutes), axis=1)
            return ErrorCurve(bounds.tried, errors_min.round(4).tolist())

        return Evidence(
            plans,
            curve(GAMMA, lambda value: replace(self.earned, gamma=value)),
            curve(ALPHA_MAX, lambda value: replace(self.earned, alpha_max=value)),
        )
