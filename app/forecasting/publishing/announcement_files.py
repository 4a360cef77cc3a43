"""A table of announced queues, which may cover several directions and places."""

import datetime as dt

import numpy as np

from app.base.fields import clock_text
from app.base.files.reader import Column, missing_columns
from app.base.files.spelling import squeezed
from app.base.files.table import Table
from app.base.files.times import parse_clock, parse_clock_span
from app.forecasting.forecasts.baselines import BaselineSpec
from app.forecasting.publishing.announcements import announced_queue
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
    Column("direction", "direction|方向|上下線?", required=False),
    Column(
        "head", "(queue)?head|bottleneck|(渋滞の?)?先頭(地点)?|ボトルネック(箇所)?", required=False
    ),
)


def read_announcements(
    table: Table, length: str, options: FileOptions
) -> tuple[dict[dt.date, BaselineSpec], list[Message]]:
    """The baselines, and notes on what was assumed or passed over."""
    if missing := [name for name in ("date", "start", "peak_time") if name not in table]:
        raise missing_columns(table.upload, missing)
    table = _only(_only(table, "direction", options.direction), "head", options.head)
    if "direction" in table and len(set(map(squeezed, table.texts("direction"))) - {""}) > 1:
        raise _must_choose(table, "direction")
    table, notes = _complete_rows(table, ("start", "end", length), options.skip_incomplete)

    starts, ends = table.values("start", parse_clock), table.values("end", parse_clock)
    lengths = table.numbers(length, unit="km").tolist()
    spans = table.parse_distinct("peak_time", parse_clock_span)
    drafts = {}
    for row, date in enumerate(moment.date() for moment in table.moments("date")):
        if date in drafts:
            reason = Message(
                "%(date)s is announced twice. Remove one row, or choose the queue’s head.",
                date=date,
            )
            raise table.error(row, "date", reason)
        peak = spans[table.columns["peak_time"].codes[row]]
        if peak is None:
            middle = starts[row] + (ends[row] - starts[row]) % (24 * 60 + 1e-9) / 2
            peak = (middle, middle)
            notes.append(
                Message(
                    "%(date)s has no peak time. It is assumed to be halfway, at %(time)s.",
                    date=date,
                    time=clock_text(middle),
                )
            )
        try:
            drafts[date] = announced_queue(starts[row], peak, lengths[row], ends[row])
        except InputError as error:
            column = {"peak": "peak_time", "peak_km": length}.get(error.field, error.field)
            raise table.error(row, column, error.message) from None
    return drafts, notes


def _only(table: Table, name: str, wanted: str) -> Table:
    if not wanted or name not in table:
        return table
    fits = np.array([squeezed(text) == squeezed(wanted) for text in table.texts(name)])
    if not fits.any():
        raise _must_choose(table, name)
    return table.where(fits)


def _must_choose(table: Table, name: str) -> InputError:
    return InputError(
        "Say which rows to read. The column “%(column)s” holds: %(found)s.",
        field=name,
        column=table.columns[name].title,
        found=", ".join(sorted(set(table.texts(name)) - {""})[:20]),
    )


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
