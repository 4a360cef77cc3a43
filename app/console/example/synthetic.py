"""Seeded, made-up responses, so that a newcomer sees the console alive.

The behaviour is assumed. Only its lean follows the paper: about 70 % of movers go earlier.
"""

import datetime as dt

import numpy as np
from sqlalchemy import select

from app.base.access import audit
from app.base.context import Context
from app.base.problems import Problem
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.service import get_forecast, published_dates
from app.forecasting.forecasts.trail import is_kept_in_trail, store_points, trail_point
from app.forecasting.responses.ledger import ledger_of
from app.forecasting.responses.tables import SYNTHETIC, ResponseRow
from app.forecasting.responses.trip import Trip
from models.errors import Message

_MOVE_WHEN_JAMMED = 0.3
_MOVERS_GOING_EARLIER = 0.7
_UNDECIDED = 0.1
_ANSWERING_DAYS = 16


def add_synthetic_responses(
    context: Context, corridor_id: str, date: dt.date | None, count: int, seed: int
) -> DatedForecast:
    """The same seed names the same respondents, so running it again adds nothing."""
    with ledger_of(context, corridor_id) as ledger:
        session, corridor = ledger.session, ledger.corridor
        if not corridor.spec.example:
            raise Problem(
                "Synthetic responses can only be added to an example corridor.", status=409
            )
        now = context.now()
        tomorrow = corridor.date_at(now) + dt.timedelta(1)
        date = date or next(iter(published_dates(session, corridor, tomorrow)), tomorrow)
        forecast = get_forecast(session, corridor, date)
        ours = select(ResponseRow.respondent).filter_by(
            corridor_id=corridor.id, planned_date=date, source=SYNTHETIC
        )
        known = set(session.scalars(ours))
        rows = [
            row
            for row in _rows(corridor, forecast, count, seed, now)
            if row.respondent not in known
        ]

        for respondents, row in enumerate(rows, forecast.respondents + 1):
            ledger.add(row)
            if is_kept_in_trail(respondents) or row is rows[-1]:
                ledger.settle()
                forecast = get_forecast(session, ledger.corridor, date)
                store_points(session, [trail_point(corridor, forecast, row.received_at)])
        if rows:
            summary = Message(
                "Added synthetic responses to %(date)s: %(count)s.", date=date, count=len(rows)
            )
            audit.log(context, session, "responses.synthesised", corridor.id, summary)
    return forecast


def _rows(
    corridor: Corridor, forecast: DatedForecast, count: int, seed: int, now: dt.datetime
) -> list[ResponseRow]:
    rng, slots = np.random.default_rng(seed), forecast.timetable.slots
    last = min(now, slots[0].start)
    ages_days = np.sort(rng.triangular(0, _ANSWERING_DAYS / 4, _ANSWERING_DAYS, count))[::-1]
    entries, last_exit = corridor.model.entries, corridor.model.whole_road[1]
    shown = {entry: forecast.baseline_min(entry, last_exit) for entry in entries}
    first = {e: forecast.result.bottlenecks[corridor.model.ahead(e)[0].id] for e in entries}
    demand = {entry: first[entry].baseline.demand_vph(entry) ** 2 + 1 for entry in entries}
    rows = []
    for number, age_days in enumerate(ages_days.tolist()):
        # Holiday traffic mostly comes from far away.
        entry = entries[int(len(entries) * rng.random() ** 2)]
        planned = int(rng.choice(len(slots), p=demand[entry] / demand[entry].sum()))
        chosen = _choose(rng, shown[entry], planned, 60 // corridor.spec.slot_minutes)
        trip = Trip(entry, last_exit, slots[planned], None if chosen is None else slots[chosen])
        rows.append(
            trip.as_row(
                corridor,
                last - dt.timedelta(age_days),
                source=SYNTHETIC,
                respondent=f"synthetic-{seed}-{number}",
                shown_min={str(forecast.date): shown[entry]},
            )
        )
    return rows


def _choose(
    rng: np.random.Generator, minutes: list[float], planned: int, slots_an_hour: int
) -> int | None:
    if rng.random() < _UNDECIDED:
        return None
    if minutes[planned] - min(minutes) < 15 or rng.random() > _MOVE_WHEN_JAMMED:
        return planned
    direction = -1 if rng.random() < _MOVERS_GOING_EARLIER else 1
    shift = direction * int(rng.integers(1, 4 * slots_an_hour + 1))
    return min(max(planned + shift, 0), len(minutes) - 1)
