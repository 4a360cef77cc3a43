"""The what-if page's charts."""

import math

from app.base.web.charts import Chart, Trace
from app.base.web.languages import Language
from app.console.behaviour.schemas import WhatIfReply
from app.forecasting.corridors.timetable import Timetable
from app.forecasting.forecasts.day_view import clock_ticks


def what_if_charts(reply: WhatIfReply, timetable: Timetable, language: Language) -> list[Chart]:
    say, times, regimes = language.say, timetable.model.middles_min.tolist(), reply.regimes
    none, static, two_way = say("No information"), say("Static forecast"), say("Two-way")

    def by_slot(description: str, y_label: str, *traces: Trace) -> Chart:
        return Chart(description, traces, say("Time of joining"), y_label, clock_ticks(timetable))

    def error(label: str, shown: list[float], outcome: list[float], style: str) -> Trace:
        return Trace(
            label, times, [b - a for a, b in zip(shown, outcome, strict=True)], style=style
        )

    points = reply.participation
    percents = [100 * point.informed_share for point in points]
    settled_vh = [point.two_way_delay_vh if point.converged else math.nan for point in points]
    charts = [
        by_slot(
            say("Simulated travel times"),
            say("Minutes"),
            Trace(none, times, regimes.none.outcome_min, style="reference"),
            Trace(static, times, regimes.static.outcome_min, style="second"),
            Trace(two_way, times, regimes.two_way.outcome_min),
        ),
        by_slot(
            say("How much longer than forecast"),
            say("Minutes"),
            error(static, regimes.static.shown_min, regimes.static.outcome_min, "second"),
            error(two_way, regimes.two_way.shown_min, regimes.two_way.outcome_min, "first"),
        ),
        Chart(
            say("Simulated total delay against participation"),
            [
                Trace(static, percents, [p.static_delay_vh / 1000 for p in points], style="second"),
                Trace(two_way, percents, [vh / 1000 for vh in settled_vh]),
            ],
            say("Informed drivers, %%"),
            say("1,000 vehicle-hours"),
        ),
    ]
    if reply.tolls and any(reply.tolls):
        charts.append(
            by_slot(say("Tolls and rewards"), "", Trace("", times, reply.tolls, kind="bars"))
        )
    return charts
