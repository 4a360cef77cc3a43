"""Simulated histories, stored as if real people had answered."""

import datetime as dt

import numpy as np

from app.forecasting.forecasts.baselines import FIG_3
from app.forecasting.responses.ledger import ledger_of
from app.forecasting.responses.trip import Trip
from models.forecast import Slots
from tests.support.site import SATURDAY

SHOWN_MIN = FIG_3["travel_times"]["minutes"]
_TO_TOKYO = "gotemba", "tokyo"


def store_choices(site, date, choices, source="api", corridor="tomei-inbound", ends=_TO_TOKYO):
    date = dt.date.fromisoformat(date)
    with ledger_of(site.context, corridor) as ledger:
        corridor, shown = ledger.corridor, {str(date): SHOWN_MIN}
        for planned, chosen in choices:
            trip = Trip(*ends, corridor.slot(date, planned), corridor.slot(date, chosen))
            ledger.add(trip.as_row(corridor, site.clock(), source=source, shown_min=shown))


def store_logit_choices(site, behaviour, count, source="api", date=SATURDAY):
    rng, shares = np.random.default_rng(1), behaviour.shares(Slots.regular(60), np.array(SHOWN_MIN))
    plans = rng.integers(8, 24, count).tolist()
    store_choices(site, date, [(p, int(rng.choice(24, p=shares[p]))) for p in plans], source)
