"""Simulated drivers and scripts that answer through the service behind the drivers' pages."""

import datetime as dt
import secrets
from typing import NamedTuple

import numpy as np

from app.drivers.plans.plan import get_plan
from app.drivers.plans.service import choose, make_plan
from app.drivers.plans.visitor import Visitor
from app.forecasting.corridors.service import corridor_named
from app.forecasting.responses.trip import Trip
from tests.support.site import SUNDAY

HABITS = [
    {},
    {"carriers": 0},
    {"carriers": 40},
    {"moving": 0.6, "spread_h": 1.5},
    {"moving": 0.5, "spread_h": 2, "herding": True},
]
SCRIPTS = {
    "out of the peak": lambda rng: (17, 12),
    "into the peak": lambda rng: (10, 16),
    "plans alone": lambda rng: (15, 15),
    "varied moves": lambda rng: (rng.integers(14, 21), rng.integers(5, 13)),
    "varied plans": lambda rng: (rng.integers(13, 17),) * 2,
    "half hidden": lambda rng: (17, 12) if rng.random() < 0.5 else (rng.integers(8, 23),) * 2,
}


class Answer(NamedTuple):
    network: str
    planned_hour: int
    chosen_hour: int
    planned_date: str = SUNDAY
    chosen_date: str = SUNDAY


def honest_crowd(rng, drivers, *, carriers=5, moving=0.3, spread_h=3, herding=False):
    """Plans gather round 17:00, and 60 % of the drivers share a few carriers' networks.

    Movers go up to four hours, mostly earlier, or if `herding`, all to the same two hours.
    """
    crowd = []
    for _ in range(drivers):
        planned = chosen = int(np.clip(rng.normal(17, spread_h), 0, 23))
        if rng.random() < moving:
            shift = rng.choice([-1, 1], p=[0.7, 0.3]) * rng.integers(1, 5)
            chosen = (12 if planned < 18 else 22) if herding else np.clip(planned + shift, 0, 23)
        is_mobile = carriers and rng.random() < 0.6
        network = (
            f"carrier-{rng.integers(carriers)}" if is_mobile else f"home-{rng.integers(2**62)}"
        )
        crowd.append(Answer(network, planned, int(chosen)))
    return crowd


def script(hours, answers=600, networks=40):
    """It takes its networks in turn. `hours()` gives each answer's planned and chosen hour."""
    return [Answer(f"script-{n % networks}", *hours()) for n in range(answers)]


def send(site, answers):
    """Each from a new device at an address of its own: a plan, and then a choice."""
    context = site.context
    road = corridor_named(context, "tomei-inbound")
    for network, planned_hour, chosen_hour, planned_date, chosen_date in answers:
        visitor = Visitor(secrets.token_hex(16), 1, None, None, secrets.token_hex(16), network)
        planned = road.slot(dt.date.fromisoformat(planned_date), planned_hour)
        key = make_plan(context, road, visitor, Trip("gotemba", "tokyo", planned))
        with context.database.read() as session:
            plan = get_plan(session, key)
        choose(
            context, plan, visitor, road.slot(dt.date.fromisoformat(chosen_date), chosen_hour), {}
        )
