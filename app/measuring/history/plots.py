"""Forecasts drawn beside what happened."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from statistics import fmean

import numpy as np

from app.base.web.charts import Chart, Tick, Trace
from app.base.web.languages import Language
from app.forecasting.corridors.timetable import timetable
from app.forecasting.forecasts.day_view import clock_ticks
from app.measuring.history.schemas import HindcastReply, HindcastSlot

_DRAWN_DATES = 6
_MOST_POINTS, _DATE_TICKS = 60, 4


def by_date(slots: Sequence[HindcastSlot]) -> dict[dt.date, list[HindcastSlot]]:
    return {date: list(run) for date, run in groupby(slots, lambda slot: slot.start.date())}


def tested_day(
    slots: Sequence[HindcastSlot], zone: str, slot_minutes: int, language: Language
) -> Chart:
    date, say = slots[0].start.date(), language.say
    table = timetable(zone, slot_minutes, date)
    by_start = {slot.start.timestamp(): slot for slot in slots}
    spaced = [by_start.get(each.start.timestamp()) for each in table.slots]
    times = table.model.middles_min.tolist()

    def column(name: str) -> list[float]:
        return list(np.array([slot and getattr(slot, name) for slot in spaced], float).tolist())

    band = say("Usual range: 8 days in 10")
    traces = [
        Trace(band, times, column("high_min"), "band", low=column("low_min")),
        Trace(say("Plain median"), times, column("median_min"), style="reference"),
        Trace(say("Forecast"), times, column("forecast_min")),
        Trace(say("Actual"), times, column("actual_min"), style="second"),
    ]
    title, ticks = language.date(date, "full"), clock_ticks(table)
    return Chart(title, traces, say("Time of joining"), say("Minutes"), ticks, from_zero=False)


@dataclass(frozen=True)
class HindcastCharts:
    reply: HindcastReply
    zone: str
    language: Language

    def errors_by_date(self) -> Chart:
        """A long record has a point for each week, or each few weeks."""
        dates = list(self._errors)
        span_days = (dates[-1] - dates[0]).days + 1
        step = 1 if span_days <= _MOST_POINTS else 7 * -(-span_days // (7 * _MOST_POINTS))
        groups = {
            step * number: [pair for date in run for pair in self._errors[date]]
            for number, run in groupby(dates, lambda date: (date - dates[0]).days // step)
        }
        days = np.unique(np.linspace(0, max(span_days - 1, 1), _DATE_TICKS).round()).tolist()
        ticks = [Tick(n, f"{dates[0] + dt.timedelta(n):%m-%d}") for n in days]
        say = self.language.say
        return self._errors_chart(say("Mean error by date"), say("Date"), groups, ticks)

    def errors_by_time(self) -> Chart:
        groups: dict[int, list[tuple[float, float]]] = {60 * hour + 30: [] for hour in range(24)}
        for slot in self.reply.slots:
            groups[60 * slot.start.hour + 30] += _errors([slot])
        ticks = clock_ticks(timetable("UTC", 60, self.reply.trips[0].first_date))
        say = self.language.say
        title = say("Mean error by time of day")
        return self._errors_chart(title, say("Time of joining"), groups, ticks)

    def latest_days(self) -> list[Chart]:
        return self._days(list(self._errors)[-_DRAWN_DATES:])

    def worst_days(self) -> list[Chart]:
        ranked = sorted(self._errors, key=lambda date: max(self._errors[date]), reverse=True)
        return self._days(ranked[:_DRAWN_DATES])

    def _days(self, dates: Sequence[dt.date]) -> list[Chart]:
        slots, minutes = by_date(self.reply.slots), self.reply.slot_minutes
        return [tested_day(slots[date], self.zone, minutes, self.language) for date in dates]

    def _errors_chart(
        self,
        title: str,
        x_label: str,
        groups: dict[int, list[tuple[float, float]]],
        ticks: Sequence[Tick],
    ) -> Chart:
        forecast, median = (
            [fmean(pair[side] for pair in pairs) if pairs else np.nan for pairs in groups.values()]
            for side in (0, 1)
        )
        say = self.language.say
        traces = [
            Trace(say("Plain median"), list(groups), median, style="reference"),
            Trace(say("Forecast"), list(groups), forecast),
        ]
        return Chart(title, traces, x_label, say("Minutes"), ticks)

    @cached_property
    def _errors(self) -> dict[dt.date, list[tuple[float, float]]]:
        found = {date: _errors(slots) for date, slots in by_date(self.reply.slots).items()}
        return {date: pairs for date, pairs in found.items() if pairs}


def _errors(slots: Sequence[HindcastSlot]) -> list[tuple[float, float]]:
    """Of the forecast and of the plain median, where there are both."""
    return [
        (abs(slot.forecast_min - slot.actual_min), abs(slot.median_min - slot.actual_min))
        for slot in slots
        if slot.forecast_min is not None and slot.median_min is not None
    ]
