"""Each row's date and time, as written and on the corridor's clock."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress

from app.base.files.reader import missing_times
from app.base.files.spelling import listed
from app.base.files.stamps import Stamp, stamps_in
from app.base.files.table import Table
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.slot_files.columns import time_column
from models.errors import InputError, Message


def stamps_of(corridor: Corridor, table: Table, name: str = "", part: int = 0) -> list[Stamp]:
    """As written. Of a span, `part` 0 is the start and 1 the end."""
    name = name or time_column(table)
    dating = "date" if "date" in table else time_column(table)
    stamps = stamps_in(table, name, dating, corridor.spec.timezone, part=part)
    if name == "date" and not any(stamp.minutes for stamp in stamps):
        raise missing_times(table)
    return stamps


def legible_stamps(corridor: Corridor, table: Table | None) -> list[Stamp]:
    with suppress(InputError):
        return stamps_of(corridor, table) if table else []
    return []


def in_local_time(corridor: Corridor, table: Table, stamps: Sequence[Stamp]) -> list[Stamp]:
    zones, own = sorted({str(stamp.zone) for stamp in stamps if stamp.zone}), corridor.spec.timezone
    if zones:
        fact = Message(
            "Times in %(given)s were turned into %(zone)s.", given=listed(zones), zone=own
        )
    else:
        fact = Message("Times were taken to be local, in %(zone)s.", zone=own)
    table.upload.note(fact)

    def local(stamp: Stamp) -> Stamp:
        midnight = dt.datetime.combine(stamp.date, dt.time(), stamp.zone)
        moment = corridor.local(midnight + dt.timedelta(minutes=round(stamp.minutes)))
        return Stamp.of(moment)._replace(zone=None, fold=moment.fold)

    return [local(stamp) if stamp.zone else stamp for stamp in stamps]


def given_twice(date: dt.date, time: str) -> Message:
    return Message("%(date)s %(time)s is given twice.", date=date, time=time)
