"""A forecast from history, as a baseline to publish."""

import datetime as dt
from dataclasses import fields

import numpy as np

from app.forecasting.corridors.calendar import RoadCalendar
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.forecasts.baselines import BaselineSpec, FromHistory, MeasuredTimes
from app.forecasting.forecasts.basis import occasion_of
from app.measuring.detectors.local_days import Calendar
from app.measuring.history.schemas import HistoryOptions
from models.history.outlook import Outlook
from models.history.roles import role_of
from models.history.sharing import measured_times


def role_name(calendar: Calendar, date: dt.date) -> str:
    return role_of(date, calendar.marks).name


def draft_baseline(
    spec: CorridorSpec, set_id: str, outlook: Outlook, options: HistoryOptions
) -> BaselineSpec:
    is_unmeasured = np.isnan(outlook.measured_min)
    occasion = occasion_of(RoadCalendar.of(spec), outlook.day.date)
    history = FromHistory(
        days=list(outlook.basis.like_days),
        same_holiday_days=outlook.basis.same_holiday_days if occasion else None,
        same_holiday_dates=list(outlook.basis.same_holiday_dates) if occasion else None,
        range=outlook.basis.range,
        unmeasured=is_unmeasured.tolist() if is_unmeasured.any() else None,
        set=set_id,
        like=options.like,
        picked=options.days or None,
        role=role_name(Calendar.of(spec), outlook.day.date),
    )
    times = measured_times(outlook)
    # Not `asdict`, which copies each of the thousands of numbers.
    pieces = MeasuredTimes(**{f.name: getattr(times, f.name) for f in fields(times)})
    return BaselineSpec(measured=pieces, history=history)
