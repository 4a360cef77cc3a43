"""A date's report as charts."""

import math
from dataclasses import replace

from app.base.web.charts import Chart, Rule, Tick, Trace, round_ticks
from app.base.web.languages import Language
from app.console.reports.schemas import BottleneckReport, Report
from app.forecasting.corridors.timetable import Timetable
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.day_view import clock_ticks
from app.forecasting.forecasts.schemas import ForecastReply


def report_charts(report: Report, timetable: Timetable, language: Language) -> dict[str, Chart]:
    charts = {
        "travel": _travel(report, timetable, language),
        "answers": _answers(report, timetable, language),
    }
    if report.other_method.method != report.forecast.method:
        charts["methods"] = _both_methods(charts["travel"], report.other_method, language)
    if report.summary.respondents:
        charts |= {
            "days_ahead": _days_ahead(report, language),
            "trail": _trail(report, language),
        }
    return charts


def bottleneck_charts(
    report: BottleneckReport, timetable: Timetable, language: Language
) -> tuple[Chart, Chart]:
    return _demand(report, timetable, language), _tail(report, timetable, language)


def measured_chart(
    forecast: DatedForecast,
    ends: tuple[str, str],
    measured_min: list[float | None],
    language: Language,
) -> Chart:
    say, timetable = language.say, forecast.timetable
    times = timetable.model.middles_min.tolist()
    traces = [
        Trace(
            say("The day’s forecast"),
            times,
            forecast.uncorrected.revised_min(*ends),
            style="reference",
        ),
        Trace(
            say("Measured"),
            times,
            [math.nan if m is None else m for m in measured_min],
            style="second",
        ),
    ]
    if until := forecast.measured_until:
        slots = zip(timetable.slots, forecast.revised_min(*ends), strict=True)
        coming_min = [minutes if slot.end > until else math.nan for slot, minutes in slots]
        traces.append(Trace(say("With live readings"), times, coming_min))
    labels = say("Time of joining"), say("Minutes")
    return Chart(say("Measured against forecast"), traces, *labels, clock_ticks(timetable))


def _travel(report: Report, timetable: Timetable, language: Language) -> Chart:
    say, times, slots = language.say, timetable.model.middles_min.tolist(), report.forecast.slots
    traces = [
        Trace(
            say("Baseline"), times, [slot.baseline_trip_min for slot in slots], style="reference"
        ),
        Trace(say("Revised"), times, [slot.trip_min for slot in slots]),
    ]
    return Chart(
        say("Travel time"), traces, say("Time of joining"), say("Minutes"), clock_ticks(timetable)
    )


def _both_methods(travel: Chart, other: ForecastReply, language: Language) -> Chart:
    label = language.say("By the %(method)s method", method=other.method)
    minutes = [slot.trip_min for slot in other.slots]
    trace = Trace(label, travel.traces[0].x, minutes, style="third")
    return replace(travel, description=label, traces=[*travel.traces, trace])


def _demand(report: BottleneckReport, timetable: Timetable, language: Language) -> Chart:
    say, times = language.say, timetable.model.middles_min.tolist()
    series = [
        (say("Q: baseline"), [slot.baseline_vph for slot in report.demand], "reference"),
        (say("Q′: with plans"), [slot.planned_vph for slot in report.demand], "second"),
        (say("Q″: with changes"), [slot.revised_vph for slot in report.demand], "first"),
    ]
    return Chart(
        say("Demand against capacity"),
        [Trace(label, times, values, "steps", style) for label, values, style in series],
        say("Time due at the bottleneck"),
        say("Vehicles an hour"),
        clock_ticks(timetable),
        rules=[Rule(say("Capacity"), report.capacity_vph)],
    )


def _tail(report: BottleneckReport, timetable: Timetable, language: Language) -> Chart:
    say, times = language.say, [timetable.elapsed_min(point.time) for point in report.tail]
    past_midnight_h = math.ceil((times[-1] - timetable.model.day_min) / 60)
    return Chart(
        say("The queue’s tail"),
        [
            Trace(say("Baseline"), times, [p.baseline_km for p in report.tail], style="reference"),
            Trace(say("Revised"), times, [p.revised_km for p in report.tail]),
        ],
        say("Time of day"),
        say("km before the bottleneck"),
        clock_ticks(timetable, 24 + past_midnight_h),
        rules=[Rule(say("Merge"), report.merge_km)] if report.merge_km else [],
    )


def _answers(report: Report, timetable: Timetable, language: Language) -> Chart:
    say, times = language.say, timetable.model.middles_min.tolist()
    traces = [
        Trace(say("Planned"), times, [slot.planned for slot in report.answers], "bars", "muted"),
        Trace(say("Chosen"), times, [slot.chosen for slot in report.answers], "bars"),
    ]
    return Chart(
        say("Planned and chosen slots"),
        traces,
        say("Time of joining"),
        say("Responses"),
        clock_ticks(timetable),
        whole_y=True,
    )


def _days_ahead(report: Report, language: Language) -> Chart:
    """Time runs to the right, towards the date."""
    say, by_days = language.say, {each.days: each.responses for each in report.days_ahead}
    days = range(max(*by_days, 4) + 1)
    ticks = [Tick(-tick.value, tick.label) for tick in round_ticks([0, days[-1]])][::-1]
    return Chart(
        say("Responses by days ahead"),
        [Trace("", [-day for day in days], [by_days.get(day, 0) for day in days], "bars")],
        say("Days before the date"),
        say("Responses"),
        [Tick(ticks[0].value - 0.6, ""), *ticks, Tick(0.6, "")],
        whole_y=True,
    )


def _trail(report: Report, language: Language) -> Chart:
    say, start_min = language.say, report.summary.baseline_peak.delay_min
    counts = [0, *(point.respondents for point in report.peak_trail)]
    delays = [start_min, *(point.peak.delay_min for point in report.peak_trail)]
    return Chart(
        say("The predicted peak, as responses came in"),
        [
            Trace(say("Baseline"), [0, counts[-1]], [start_min] * 2, style="reference"),
            Trace(say("Revised"), counts, delays),
        ],
        say("Responses"),
        say("Worst delay, minutes"),
        round_ticks([0, max(counts[-1], 5)]),
        from_zero=False,
    )
