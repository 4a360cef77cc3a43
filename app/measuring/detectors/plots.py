"""The speed contour, and each station's plot."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from app.base.web.charts import Chart, Trace
from app.base.web.languages import Language
from app.forecasting.corridors.timetable import timetable
from app.forecasting.forecasts.day_view import clock_ticks
from app.measuring.detectors.analysis import Survey
from models.arrays import Mask, Series
from models.detectors.days import day_and_hour
from models.detectors.diagram import split_branches
from models.detectors.robust import ratio

SPEED_BANDS_KMH = (20, 40, 60, 80)
_MOST_POINTS = 500


@dataclass(frozen=True)
class Contour:
    """`frame` has the axes, and `cells` the path data of each band of speed, slowest first."""

    frame: Chart
    cells: dict[int, str]
    bands_kmh: tuple[int, ...] = SPEED_BANDS_KMH


def speed_contour(survey: Survey, date: dt.date, language: Language) -> Contour:
    """What was left out stays blank."""
    day, quality, say = survey.calendar.day(date), survey.quality, language.say
    elapsed_min = survey.readings.starts_min - day.midnight_min
    rows = np.flatnonzero((elapsed_min >= 0) & (elapsed_min < day.slots.day_min))
    km, step_min = survey.readings.km, survey.readings.step_min
    edges_km = np.interp(np.arange(len(km) + 1) - 0.5, np.arange(len(km)), km).tolist()
    edges_km[-1] += 0.1 * (len(km) == 1)
    frame = Chart(
        say("Speed by time and place on %(date)s.", date=language.date(date)),
        [Trace("", [0, 0], [edges_km[0], edges_km[-1]])],
        say("Time of day"),
        "km",
        clock_ticks(timetable(survey.timezone, 60, date)),
        from_zero=False,
    )
    cells = defaultdict[int, str](str)
    for station in np.flatnonzero(quality.is_sound).tolist():
        speed_kmh = quality.cleaned.speed_kmh[rows, station]
        known = np.isfinite(speed_kmh)
        bands = np.digitize(speed_kmh[known], SPEED_BANDS_KMH).tolist()
        bottom, top = (frame.y_at(edge) for edge in edges_km[station : station + 2])
        steps = enumerate(zip(elapsed_min[rows][known].tolist(), bands, strict=True))
        # Intervals that follow one another in one band make one rectangle.
        for (band, _), run in groupby(steps, lambda s: (s[1][1], s[1][0] - s[0] * step_min)):
            starts_min = [start for _, (start, _) in run]
            left, right = frame.x_at(starts_min[0]), frame.x_at(starts_min[-1] + step_min)
            cells[band] += f"M{left:g},{bottom:g}V{top:g}H{right:g}V{bottom:g}z"
    return Contour(frame, dict(cells))


def station_plots(survey: Survey, language: Language) -> list[Chart]:
    """The paper's Fig 5, or for a station without flows, its speeds by the time of day."""
    readings, say = survey.quality.cleaned, language.say
    branches = split_branches(readings)
    days, starts_min = survey.calendar.days_of(readings), readings.starts_min
    hours = day_and_hour(days, starts_min)[1]
    clock_min = 60.0 * hours + (starts_min - days[0].midnight_min) % 60
    ticks = clock_ticks(timetable("UTC", 60, days[0].date))
    charts = []
    for station, km in enumerate(readings.km.tolist()):
        flow, speed = readings.flow_vph[:, station], readings.speed_kmh[:, station]
        is_counted = bool(np.isfinite(flow).any())
        x, y = (ratio(flow, speed), flow) if is_counted else (clock_min, speed)
        traces = [
            _points(say("Free flow"), "first", x, y, branches.free[:, station]),
            _points(say("Queued"), "second", x, y, branches.queued[:, station]),
        ]
        if (critical_kmh := float(branches.critical_speed_kmh[station])) > 0:
            top = max((y for trace in traces for y in trace.y), default=0)
            line = (
                ([0, top / critical_kmh], [0, top])
                if is_counted
                else ([0, 1440], [critical_kmh] * 2)
            )
            label = say("Critical speed: %(speed).0f km/h", speed=critical_kmh)
            traces.append(Trace(label, line[0], line[1], style="reference"))
        if is_counted:
            description = say("Flow against density at %(km)s km.", km=km)
            axes = say("Density, vehicles/km"), say("Flow, vehicles/h")
            charts.append(Chart(description, traces, *axes))
        else:
            description = say("Speed against the time of day at %(km)s km.", km=km)
            charts.append(Chart(description, traces, say("Time of day"), "km/h", ticks))
    return charts


def _points(label: str, style: str, x: Series, y: Series, branch: Mask) -> Trace:
    """Thinned to a few hundred. Even steps would fall on the same few times of day."""
    rows = np.flatnonzero(branch & np.isfinite(x + y))
    rows = np.sort(np.random.default_rng(0).permutation(rows)[:_MOST_POINTS])
    return Trace(label, x[rows].tolist(), y[rows].tolist(), kind="points", style=style)
