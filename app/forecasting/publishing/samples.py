"""Sample files that fit a corridor, so that they can be uploaded as they are. All are made up."""

import datetime as dt
from typing import Literal

from app.base.files.csv_writer import csv_bytes
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.publishing.announcements import announced_queue
from models.forecast import ChainDay, ChainForecast, forecast_chain_day
from models.forecast.chain import Link

SampleKind = Literal["announcements", "queue-lengths", "travel-times", "demand", "actuals"]
Rows = list[list[object]]


def sample_file(
    corridor: Corridor, kind: SampleKind, date: dt.date | None, now: dt.datetime
) -> bytes:
    date = date or corridor.date_at(now) + dt.timedelta(-1 if kind == "actuals" else 1)
    forecast, links = _forecast(corridor, date), corridor.model.links
    titles, *rows = _rows(corridor, kind, date, links[-1], forecast)
    if len(links) > 1 and kind != "actuals":
        titles.insert(1, "head")
        rows = [
            [row[0], link.id, *row[1:]]
            for link in links
            for row in _rows(corridor, kind, date, link, forecast)[1:]
        ]
    return csv_bytes([titles, *rows, [], ["Note: made-up sample values"]])


def _rows(
    corridor: Corridor, kind: SampleKind, date: dt.date, link: Link, forecast: ChainForecast
) -> Rows:
    """One bottleneck's, under their titles."""
    if kind == "announcements":
        return [
            ["date", "start", "peak_time", "peak_km", "end"],
            [date, "13:00", "18:00", _peak_km(link), "25:00"],
            [date + dt.timedelta(1), "12:00", "14:00-20:00", _peak_km(link), "24:00"],
        ]
    if kind == "queue-lengths":
        points = {"13:00": 0, "18:00": _peak_km(link), "25:00": 0}
        return [["date", "time", "queue_km"], *([date, *point] for point in points.items())]
    times = [slot.key[:5] for slot in corridor.timetable(date).slots]
    if kind == "demand":
        demand = zip(times, forecast.bottlenecks[link.id].baseline.demand_vph(), strict=True)
        return [["date", "time", "demand_vph"], *([date, t, round(vph)] for t, vph in demand)]
    if kind == "actuals":
        ends = corridor.trip_ends(None, None)
        trips = zip(times, forecast.trip(*ends).baseline_min, strict=True)
        titles: Rows = [["date", "time", "entry", "exit", "minutes"]]
        return titles + [[date, time, *ends, round(value, 1)] for time, value in trips]
    entry = link.entries[0]
    minutes = zip(times, forecast.between(entry, link.bottleneck_km).baseline_min, strict=True)
    rows: Rows = [[date, time, entry, round(value, 1)] for time, value in minutes]
    return [["date", "time", "entry", "minutes"], *rows]


def _peak_km(link: Link) -> float:
    return round(min(35, link.length_km / 2, link.stretch_km / 2), 1) or 0.1


def _forecast(corridor: Corridor, date: dt.date) -> ChainForecast:
    timetable = corridor.timetable(date)
    queues = {
        link.id: announced_queue(13 * 60, (17 * 60, 17 * 60), _peak_km(link), 23 * 60)
        for link in corridor.model.links
    }
    baselines = {name: queue.queue_on(timetable) for name, queue in queues.items()}
    return forecast_chain_day(corridor.model, ChainDay(timetable.model, baselines))
