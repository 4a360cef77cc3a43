"""A forecast from history, as a baseline to publish."""

import datetime as dt
from dataclasses import fields

import numpy as np

from app.forecasting.corridors.calendar import RoadCalendar
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.forecasts.baselines import (
    BaselineSpec,
    FromHistory,
    MeasuredTimes,
    QueueBaseline,
    TravelTimes,
    UsualRange,
)
from app.forecasting.forecasts.basis import occasion_of
from app.forecasting.forecasts.dated import hundredths, or_none
from app.measuring.detectors.local_days import Calendar
from app.measuring.history.schemas import HistoryOptions
from models.forecast import ChainDay, ChainForecast, Demand, forecast_chain_day
from models.history.demand import Demands
from models.history.outlook import Outlook
from models.history.roles import role_of
from models.history.sharing import measured_times

_MOST_VPH = 100_000
_MOST_RANGES = 100


def role_name(calendar: Calendar, date: dt.date) -> str:
    return role_of(date, calendar.marks).name


def draft_baseline(
    spec: CorridorSpec, set_id: str, outlook: Outlook, demands: Demands, options: HistoryOptions
) -> BaselineSpec:
    chain, times, slots = spec.model, measured_times(outlook), outlook.day.slots
    day = ChainDay(slots, times)
    measured = shown = forecast_chain_day(chain, day)
    demand_vph = {
        name: values.clip(0, _MOST_VPH).round(1).tolist()
        for name, values in demands.of(day, outlook.typical).items()
    }
    if options.form == "demand":
        queues = {name: Demand(tuple(values)) for name, values in demand_vph.items()}
        shown = forecast_chain_day(chain, ChainDay(slots, queues))
    ranges = (_usual_range(entry, measured, shown) for entry in chain.entries[:_MOST_RANGES])
    is_unmeasured = np.isnan(outlook.measured_min)
    occasion = occasion_of(RoadCalendar.of(spec), outlook.day.date)
    history = FromHistory(
        days=list(outlook.basis.like_days),
        demand_vph=demand_vph[chain.last.id],
        ranges=[each for each in ranges if any(each.high)],
        same_holiday_days=outlook.basis.same_holiday_days if occasion else None,
        same_holiday_dates=list(outlook.basis.same_holiday_dates) if occasion else None,
        range=outlook.basis.range,
        unmeasured=is_unmeasured.tolist() if is_unmeasured.any() else None,
        set=set_id,
        like=options.like,
        picked=options.days or None,
        role=role_name(Calendar.of(spec), outlook.day.date),
    )
    if options.form == "travel_times":
        entry = chain.entries[0]
        stated = TravelTimes(entry=entry, minutes=hundredths(measured.trip(entry).baseline_min))
        # Not `asdict`, which copies each of the thousands of numbers.
        pieces = MeasuredTimes(**{f.name: getattr(times, f.name) for f in fields(times)})
        return BaselineSpec(travel_times=stated, measured=pieces, history=history)
    if len(chain.links) == 1:
        return BaselineSpec(demand_vph=history.demand_vph, history=history)
    named = {name: QueueBaseline(demand_vph=values) for name, values in demand_vph.items()}
    return BaselineSpec(bottlenecks=named, history=history)


def _usual_range(entry: str, measured: ChainForecast, shown: ChainForecast) -> UsualRange:
    """The measured range to the last bottleneck, as factors of the times that will be shown."""
    trip, shown_min = measured.trip(entry), np.maximum(shown.trip(entry).baseline_min, 0.01)
    return UsualRange(
        entry=entry,
        low=or_none((trip.low_min / shown_min).clip(0, 1), digits=4),
        high=or_none((trip.high_min / shown_min).clip(1, 1000), digits=4),
    )
