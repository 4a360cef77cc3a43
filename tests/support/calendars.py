import datetime as dt
from zoneinfo import ZoneInfo

from app.forecasting.calendars.files import read_calendar


def entries_in(upload, kind=None, zone="Asia/Tokyo"):
    return read_calendar(upload, kind, dt.datetime(2027, 1, 10, tzinfo=ZoneInfo(zone)))
