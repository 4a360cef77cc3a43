"""A table of announced queues, which may cover several directions and places."""

import datetime as dt
from contextlib import suppress

import numpy as np

from app.base.fields import clock_text
from app.base.files.clocks import DAY_MIN, is_span
from app.base.files.reader import missing_columns
from app.base.files.spelling import BadCell, listed
from app.base.files.stamps import Stamp
from app.base.files.table import Table
from app.base.files.titles import ANY_ZONE, METRES, Column, any_of
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.baselines import QueueBaseline
from app.forecasting.publishing.announcements import announced_queue
from app.forecasting.publishing.file_rows import bottlenecks_of
from app.forecasting.publishing.schemas import FileOptions
from app.forecasting.slot_files.measures import queue_lengths_km
from app.forecasting.slot_files.stamps import in_local_time, stamps_of
from models.errors import InputError, Message

COLUMNS = (
    Column(
        "span",
        f"((queue|jam|congestion)(period|hours|times?|span)|period|span|hours|fromto|startend"
        f"|渋滞(発生|予測|予想)?時間帯?|(発生|予測|予想)時間帯){ANY_ZONE}",
        required=False,
    ),
    Column(
        "end",
        f"((queue|jam|congestion)?(ends?|clears?)(time|at)?|until|to|(渋滞)?(終了|解消)(時刻|時間|日時)?){ANY_ZONE}",
        required=False,
    ),
    Column(
        "peak_time",
        f"(peak(time|at|span|hours?)?|(渋滞の?)?ピーク(時刻|時間帯?|時|日時)?){ANY_ZONE}",
        required=False,
    ),
    Column(
        "peak_km",
        f"(peak|max|maximum)(km|mi|miles|(queue|length|queuelength|tailback){any_of(METRES)})"
        f"|(最大|最長|ピーク時?の?)渋滞(長さ?|距離){any_of(METRES)}|渋滞長最大{any_of(METRES)}",
        required=False,
    ),
    Column("end_date", "enddate|(終了|解消)日付?", required=False),
    Column("place", "location|場所", required=False),
)


def with_spans_parted(table: Table) -> Table:
    """A column such as 13時～23時 is both the start and the end. Alone, it gives neither."""
    is_announced = "peak_time" in table or "peak_km" in table
    for name in ("span", "start", "time") if is_announced and "end" not in table else ():
        texts = list(filter(None, table.distinct(name))) if name in table else []
        if any(map(is_span, texts)):
            whole = [text if is_span(text) else "" for text in table.texts(name)]
            ends = table.with_texts(name, whole).columns[name]
            return table.with_columns({"start": table.columns[name], "end": ends})
    if "span" in table and "start" not in table and (is_announced or "time" not in table):
        return table.with_columns({"start": table.columns["span"]})
    return table


def read_announcements(
    corridor: Corridor, table: Table, length: str, options: FileOptions
) -> dict[tuple[dt.date, str], QueueBaseline]:
    """The queues by date and bottleneck."""
    if missing := [name for name in ("start", "peak_time") if name not in table]:
        raise missing_columns(table.upload, missing, table.passed_over)
    table = _complete_rows(table, ("start", "end", length), options.skip_incomplete)
    written = stamps_of(corridor, table, "start")
    starts = in_local_time(corridor, table, written)
    ends = _after(corridor, table, "end", 1, written)
    _check_end_dates(table, ends)
    lengths, peaks = queue_lengths_km(table, length).tolist(), _peaks(corridor, table, written)
    queues = {}
    for row, at in enumerate(bottlenecks_of(corridor, table, options)):
        date, start = starts[row].date, starts[row].minutes
        if (date, at) in queues:
            reason = Message(
                "%(date)s is announced twice. Remove one row, or choose the queue’s head.",
                date=date,
            )
            raise table.error(
                row, "date" if "date" in table else "start", _about(corridor, at, reason)
            )
        midnight = Stamp(date, 0).serial
        end = ends[row] - midnight
        peak = [float(each - midnight) for each in peaks.get(row, ())]
        if not peak:
            peak = [(start + end) / 2] * 2
            note = Message(
                "%(date)s has no peak time. It is assumed to be halfway, at %(time)s.",
                date=date,
                time=clock_text(peak[0]),
            )
            table.upload.note(_about(corridor, at, note))
        try:
            queues[date, at] = announced_queue(start, (peak[0], peak[1]), lengths[row], end)
        except InputError as error:
            column = {"peak": "peak_time", "peak_km": length}.get(error.field, error.field)
            raise table.error(row, column, error.message) from None
    return queues


def _after(
    corridor: Corridor, table: Table, name: str, part: int, starts: list[Stamp]
) -> list[int]:
    """Each row's `Stamp.serial`. A time of day is the first such after the start, in its zone."""
    stamps = []
    for stamp, start in zip(stamps_of(corridor, table, name, part), starts, strict=True):
        if not stamp.is_dated:
            stamp = stamp._replace(date=start.date, zone=stamp.zone or start.zone)
            stamp = stamp.later(DAY_MIN * (stamp.minutes <= start.minutes))
        stamps.append(stamp)
    return [stamp.serial for stamp in in_local_time(corridor, table, stamps)]


def _check_end_dates(table: Table, ends: list[int]) -> None:
    """An end is found from its time of day, so a date beside it must not be a later one."""
    if "end_date" not in table:
        return
    cells, parse = table.columns["end_date"], table.moment_parser("end_date")
    for row, end in enumerate(ends):
        with suppress(BadCell):
            if parse(cells.text(row)).toordinal() > end // DAY_MIN:
                reason = Message("The queue ends over a day after it starts. Give each date a row.")
                raise table.error(row, "end_date", reason)


def _peaks(corridor: Corridor, table: Table, starts: list[Stamp]) -> dict[int, tuple[int, int]]:
    """The first and last moment of the peak, for the rows that have one."""
    rows = np.flatnonzero(~table.is_blank("peak_time"))
    if not len(rows):
        return {}
    own = [starts[row] for row in rows]
    first, last = (_after(corridor, table.where(rows), "peak_time", part, own) for part in (0, 1))
    return dict(zip(rows.tolist(), zip(first, last, strict=True), strict=True))


def _about(corridor: Corridor, bottleneck: str, message: Message) -> Message:
    if len(names := corridor.bottleneck_names) == 1:
        return message
    return Message("%(name)s: %(warning)s", name=names[bottleneck], warning=message)


def _complete_rows(table: Table, names: tuple[str, ...], skip: bool) -> Table:
    blank = np.array([table.is_blank(name) for name in names])
    incomplete = np.asarray(blank.any(axis=0))
    if incomplete.all() or (incomplete.any() and not skip):
        row = int(incomplete.argmax())
        reason = Message("The cell is empty. Fill it in, or choose to skip incomplete rows.")
        raise table.error(row, names[int(blank[:, row].argmax())], reason)
    if incomplete.any():
        fact = Message(
            "Rows skipped, because they lack a start, end or length: %(rows)s.",
            rows=listed(table.row_numbers[incomplete].tolist(), 30),
        )
        table.upload.note(fact)
    return table.where(~incomplete)
