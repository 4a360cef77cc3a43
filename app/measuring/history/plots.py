"""Forecasts drawn beside what happened."""

import datetime as dt

import numpy as np

from app.base.web.charts import Chart, Trace
from app.base.web.languages import Language
from app.forecasting.corridors.timetable import timetable
from app.forecasting.forecasts.day_view import clock_ticks
from app.measuring.history.schemas import BacktestReply


def backtest_day(reply: BacktestReply, date: dt.date, timezone: str, language: Language) -> Chart:
    say, table = language.say, timetable(timezone, 60, date)
    by_start = {slot.start.timestamp(): slot for slot in reply.slots}
    slots, times = (
        [by_start.get(s.start.timestamp()) for s in table.slots],
        table.model.middles_min.tolist(),
    )

    def column(name: str) -> list[float]:
        return list(
            np.array([slot and getattr(slot, name) for slot in slots], dtype=float).tolist()
        )

    traces = [
        Trace(
            say("Usual range: 8 days in 10"),
            times,
            column("high_min"),
            "band",
            low=column("low_min"),
        ),
        Trace(say("Forecast"), times, column("forecast_min")),
        Trace(say("Actual"), times, column("actual_min"), style="second"),
    ]
    return Chart(
        language.date(date, "full"),
        traces,
        say("Time of joining"),
        say("Minutes"),
        clock_ticks(table),
    )
