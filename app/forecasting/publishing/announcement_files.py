"""A table of announced queues, which may cover several directions and places."""

import datetime as dt

import numpy as np

from app.base.fields import clock_text
from app.base.files.reader import Column, missing_columns
from app.base.files.table import Table
from app.base.files.times import parse_clock, parse_clock_span
from app.forecasting.corridors.road import Road
from app.forecasting.forecasts.baselines import QueueBaseline
from app.forecasting.publishing.announcements import announced_queue
from app.forecasting.publishing.file_rows import bottlenecks_of
from app.forecasting.publishing.schemas import FileOptions
from models.errors import InputError, Message

COLUMNS = (
    Column("end", "end|endtime|until|to|(渋滞)?(終了|解消)(時刻|時間)?", required=False),
    Column("peak_time", "peak(time|span|hour)?|(渋滞)?ピーク(時刻|時間帯?|時)?", required=False),
    Column(
        "peak_km",
        "(peak|max)(km|(queue|length|queuelength)(km)?)|(最大|ピーク時?の?)渋滞長さ?(km)?",
        required=False,
    ),
)


def read_announcements(
    road: Road, table: Table, length: str, options: FileOptions
) -> tuple[dict[tuple[dt.date, str], QueueBaseline], list[Message]]:
    """The queues by date and bottleneck, and notes on what was assumed or passed over."""
    if missing := [name for name in ("date", "start", "peak_time") if name not in table]:
        raise missing_columns(table.upload, missing)
    table, notes = _complete_rows(table, ("start", "end", length), options.skip_incomplete)

    dates = [moment.date() for moment in table.moments("date")]
    starts, ends = table.values("start", parse_clock), table.values("end", parse_clock)
    lengths = table.numbers(length, unit="km").tolist()
    spans = table.parse_distinct("peak_time", parse_clock_span)
    queues = {}
    for row, (date, at) in enumerate(zip(dates, bottlenecks_of(road, table, options), strict=True)):
        if (date, at) in queues:
            reason = Message(
                "%(date)s is announced twice. Remove one row, or choose the queue’s head.",
                date=date,
            )
            raise table.error(row, "date", _about(road, at, reason))
        peak = spans[table.columns["peak_time"].codes[row]]
        if peak is None:
            middle = starts[row] + (ends[row] - starts[row]) % (24 * 60 + 1e-9) / 2
            peak = (middle, middle)
            note = Message(
                "%(date)s has no peak time. It is assumed to be halfway, at %(time)s.",
                date=date,
                time=clock_text(middle),
            )
            notes.append(_about(road, at, note))
        try:
            queues[date, at] = announced_queue(starts[row], peak, lengths[row], ends[row])
        except InputError as error:
            column = {"peak": "peak_time", "peak_km": length}.get(error.field, error.field)
            raise table.error(row, column, error.message) from None
    return queues, notes


def _about(road: Road, bottleneck: str, message: Message) -> Message:
    if len(names := road.bottleneck_names) == 1:
        return message
    return Message("%(name)s: %(warning)s", name=names[bottleneck], warning=message)


def _complete_rows(table: Table, names: tuple[str, ...], skip: bool) -> tuple[Table, list[Message]]:
    blank = np.array([table.is_blank(name) for name in names])
    incomplete = np.asarray(blank.any(axis=0))
    if incomplete.all() or (incomplete.any() and not skip):
        row = int(incomplete.argmax())
        reason = Message("The cell is empty. Fill it in, or choose to skip incomplete rows.")
        raise table.error(row, names[int(blank[:, row].argmax())], reason)
    notes = [
        Message("Row %(row)s was skipped, because it lacks a start, end or length.", row=number)
        for number in table.row_numbers[incomplete].tolist()
    ]
    return table.where(~incomplete), notes
