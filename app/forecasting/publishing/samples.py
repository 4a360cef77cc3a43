"""Sample files that fit a corridor, so that they can be uploaded as they are. All are made up."""

import datetime as dt
from typing import Literal

from app.base.files.csv_writer import csv_bytes
from app.forecasting.corridors.road import Road
from app.forecasting.publishing.announcements import announced_queue
from models.forecast import Day, Traffic, forecast_day

SampleKind = Literal["announcements", "queue-lengths", "travel-times", "demand", "actuals"]


def sample_file(road: Road, kind: SampleKind, date: dt.date | None, now: dt.datetime) -> bytes:
    date = date or road.date_at(now) + dt.timedelta(-1 if kind == "actuals" else 1)
    peak_km = round(min(35, road.model.last.length_km / 2), 1) or 0.1
    rows: list[list[object]]
    if kind == "announcements":
        rows = [
            ["date", "start", "peak_time", "peak_km", "end"],
            [date, "13:00", "18:00", peak_km, "25:00"],
            [date + dt.timedelta(1), "12:00", "14:00-20:00", peak_km, "24:00"],
        ]
    elif kind == "queue-lengths":
        points = {"13:00": 0, "18:00": peak_km, "25:00": 0}
        rows = [["date", "time", "queue_km"], *([date, *point] for point in points.items())]
    else:
        rows = _by_slot(road, kind, date, _traffic(road, date, peak_km))
    return csv_bytes([*rows, [], ["Note: made-up sample values"]])


def _traffic(road: Road, date: dt.date, peak_km: float) -> Traffic:
    timetable = road.timetable(date)
    baseline = announced_queue(13 * 60, (17 * 60, 17 * 60), peak_km, 23 * 60).queue_on(timetable)
    return forecast_day(road.model.last, Day(timetable.model, baseline)).baseline


def _by_slot(road: Road, kind: SampleKind, date: dt.date, traffic: Traffic) -> list[list[object]]:
    entry, times = road.model.entries[0], [slot.key[:5] for slot in road.timetable(date).slots]
    if kind == "demand":
        demand = zip(times, traffic.demand_vph(), strict=True)
        return [["date", "time", "demand_vph"], *([date, t, round(vph)] for t, vph in demand)]
    minutes = zip(times, traffic.travel_min(entry), strict=True)
    return [["date", "time", "entry", "minutes"], *([date, t, entry, round(m)] for t, m in minutes)]
