"""The speed contour, the flow-density plots and the backtest's chart."""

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
from models.detectors.diagram import Branches

SPEED_BANDS_KMH = (20, 40, 60, 80)
_MOST_POINTS = 500


@dataclass(frozen=True)
class Contour:
    """`frame` has the axes, and `cells` the path data of each band of speed, slowest first."""

    frame: Chart
    cells: dict[int, str]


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


def flow_density(survey: Survey, branches: Branches, station: int, language: Language) -> Chart:
    """The paper's Fig 5. Each branch is thinned evenly to a few hundred points."""
    say, readings = language.say, survey.quality.cleaned
    flow, speed = readings.flow_vph[:, station], readings.speed_kmh[:, station]
    traces = []
    for label, style, branch in (
        (say("Free flow"), "first", branches.free),
        (say("Queued"), "second", branches.queued),
    ):
        rows = np.flatnonzero(branch[:, station] & np.isfinite(flow))
        rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_POINTS)).astype(int)]
        density = (flow[rows] / speed[rows]).tolist()
        traces.append(Trace(label, density, flow[rows].tolist(), kind="points", style=style))
    top_vph = max((y for trace in traces for y in trace.y), default=0)
    if (critical_kmh := float(branches.critical_speed_kmh[station])) > 0:
        label = say("Critical speed: %(speed).0f km/h", speed=critical_kmh)
        traces.append(Trace(label, [0, top_vph / critical_kmh], [0, top_vph], style="reference"))
    description = say("Flow against density at %(km)s km.", km=float(readings.km[station]))
    return Chart(description, traces, say("Density, vehicles/km"), say("Flow, vehicles/h"))
