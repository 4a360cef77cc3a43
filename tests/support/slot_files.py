"""Baselines and actuals read straight from a file's text, on a corridor that is not stored."""

import datetime as dt

from app.base.files.upload import Upload
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.schemas import CorridorSpec, ParameterChoices
from app.forecasting.publishing.baseline_files import read_baselines
from app.forecasting.publishing.schemas import FileOptions
from app.measuring.actuals.files import read_actuals
from app.measuring.actuals.schemas import ActualsOptions
from models.forecast.earned import Earned
from tests.support.corridors import queue, tomei

_LONG_AFTER = dt.datetime(2030, 1, 1, tzinfo=dt.UTC)


def road_of(corridor):
    spec = CorridorSpec(**corridor)
    return Corridor(spec.id, spec, ParameterChoices(), "", dt.date.min, None, None, Earned(), None)


TOMEI_ROAD = road_of(tomei())


def _upload(data, notes):
    data = data.encode() if isinstance(data, str) else data
    return Upload("f", data, notes=[] if notes is None else notes)


def baselines(data, road=TOMEI_ROAD, notes=None, **options):
    drafts = read_baselines(road, _upload(data, notes), FileOptions(**options))
    return {str(date): draft.stored for date, draft in drafts.items()}


def actuals(data, road=TOMEI_ROAD, notes=None, **options):
    """Minutes by date, entry and slot."""
    found = read_actuals(road, _upload(data, notes), ActualsOptions(**options), _LONG_AFTER)
    return {
        (str(date), each.entry, slot): minutes
        for date, each in found
        for slot, minutes in enumerate(each.minutes)
        if minutes is not None
    }


DAY = "2027-03-04"
QUEUE = queue(("13:00", 0), ("18:00", 20), ("23:00", 0))
LENGTHS = f"date,time,queue_km\n{DAY},13:00,0\n{DAY},18:00,20\n{DAY},23:00,0\n"
ANNOUNCED = f"date,start,peak_time,peak_km,end\n{DAY},13:00,18:00,20,23:00\n"
ACTUAL = f"date,time,entry,minutes\n{DAY},18:00,gotemba,90\n"
