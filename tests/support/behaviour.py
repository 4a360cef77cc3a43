"""Simulated histories, stored as if real people had answered."""

import datetime as dt

import numpy as np

from app.forecasting.forecasts.baselines import FIG_3
from app.forecasting.responses.ledger import ledger_of
from app.forecasting.responses.trip import Trip
from models.forecast import Slots
from tests.support.site import SATURDAY, TOMEI, column

SHOWN_MIN = FIG_3["travel_times"]["minutes"]


def store_choices(site, date, choices, source="api"):
    date = dt.date.fromisoformat(date)
    with ledger_of(site.context, "tomei-inbound") as ledger:
        road, shown = ledger.road, {str(date): SHOWN_MIN}
        for planned, chosen in choices:
            trip = Trip("gotemba", "tokyo", road.slot(date, planned), road.slot(date, chosen))
            ledger.add(trip.as_row(road, site.clock(), source=source, shown_min=shown))


def store_logit_choices(site, behaviour, count, source="api", date=SATURDAY):
    rng, shares = np.random.default_rng(1), behaviour.shares(Slots.regular(60), np.array(SHOWN_MIN))
    plans = rng.integers(8, 24, count).tolist()
    store_choices(site, date, [(p, int(rng.choice(24, p=shares[p]))) for p in plans], source)


def live_a_season(site, source="api", **truth):
    """Six dates, whose actuals are the forecast under the true parameters. Returns the dates."""
    dates = [f"2027-08-{day:02}" for day in (7, 8, 14, 15, 21, 22)]
    site.operator.put(f"{TOMEI}/parameters", json=truth)
    for movers, date in enumerate(dates, 12):
        store_choices(site, date, [(17, 11)] * movers + [(s, s) for s in range(8, 24)] * 9, source)
    actuals = {date: column(site.forecast(date)) for date in dates}
    site.operator.put(f"{TOMEI}/parameters", json={"informed_share": 0.3})
    site.clock.advance(days=20)
    for date, minutes in actuals.items():
        site.operator.put(f"{TOMEI}/actuals/{date}", json={"entry": "gotemba", "minutes": minutes})
    return dates
