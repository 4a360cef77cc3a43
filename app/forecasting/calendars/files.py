"""A calendar as a file: a table with one row for each entry, or iCalendar."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice
from typing import TypeVar

from pydantic import ValidationError

from app.base.files.choosing import keep_one
from app.base.files.csv_writer import csv_bytes
from app.base.files.reader import Column, missing_columns, read_table
from app.base.files.spelling import BadCell, squeezed
from app.base.files.table import Table
from app.base.files.times import date_order_in
from app.base.files.upload import Upload
from app.base.files.years import YEAR
from app.base.problems import explain
from app.forecasting.calendars.date_ranges import last_of_range, with_ranges_apart
from app.forecasting.calendars.ics import is_ics, read_ics
from app.forecasting.corridors.calendar_entries import MOST_ENTRIES, CalendarEntry, EntryKind
from models.errors import InputError, Message

T = TypeVar("T")

_NAMES = ("name", "name_en", "name_ja")
# Not "holidays" alone, which people also write for school holidays.
_KINDS: dict[EntryKind, str] = {
    "days_off": "(days?)?off|nonworking(days?)?|休日|休み|休業日?|連休",
    "working_day": "work(ing)?(days?)?|出勤日|勤務日|稼働日|営業日|平日",
    "period": "(named)?period|期間",
}
_FIRST = "(first|starts?|begins?|from)(date|day)?|date"
_FIRST += "|開始(年月)?日?|初日|自|日付|年月日|国民の祝日休日月日"
_COLUMNS = (
    Column("first", f"{_FIRST}|dates|daterange|period|期間|日程|月日", preferred=_FIRST),
    Column(
        "last", "(last|ends?|until|to|through)(date|day)?|終了(年月)?日?|最終日|至", required=False
    ),
    YEAR,
    Column("name_en", "name(en|(in)?english)|english(name)?|英語名|名称英語", required=False),
    Column("name_ja", "name(ja|(in)?japanese)|japanese(name)?|日本語名|名称日本語", required=False),
    Column(
        "name",
        "(holiday|event)?name|title|subject|event|(国民の祝日)?([祝休]日)?名称?|名前|件名|行事名?",
        required=False,
    ),
    Column(
        "kind", "kind|type|category|種類|種別|区分", required=False, cells="|".join(_KINDS.values())
    ),
    Column(
        "yearly",
        "yearly|annual(ly)?|(repeats?)?everyyear|repeat(s|ing)?|recurring|毎年(繰り?返[しす])?|繰り?返し",
        required=False,
    ),
)
_DATE = re.compile(r"\d+[-/.年]\d+[-/.月]\d+|\d{8}|\d [A-Za-z]{3,9},? \d{4}|\d, \d{4}")
_REGION = "region|state|(bundes)?land|division|county|country|canton|zones?|都道府県名?|地域"
_FLAG = "(is)?(holiday|dayoff|work(ing)?day)(flag)?|是否.*"
_FLAG += "|(休日|休業|稼働|出勤|営業)日?(フラグ|区分)?"
_FLAG_CELL = "[012]|y(es)?|no?|true|false|[○〇◯×✕是否休班]|"
_EXPORTED_FLAG = "allday(event)?|private|reminder.*|終日イベント|プライベート|アラーム.*"
_YES = "yes|y|true|1|x|yearly|annual|はい|毎年|あり|有|[○〇◯✓✔]"
_NO = "no|n|false|0|once|いいえ|なし|無|[×✕]"


def read_calendar(upload: Upload, kind: EntryKind | None, now: dt.datetime) -> list[CalendarEntry]:
    """`kind` stands in where the file gives none. `now` is in the road's time zone."""
    members = upload.members()
    if not all(map(is_ics, members)):
        return _read_rows(upload, kind, now.tzinfo)
    found = (entry for member in members for entry in read_ics(member, kind, now))
    entries = list(islice(found, MOST_ENTRIES + 1))
    _check_count(upload, len(entries))
    return entries


def _check_count(upload: Upload, count: int) -> None:
    if count > MOST_ENTRIES:
        reason = Message("A calendar can hold at most %(limit)s entries.", limit=MOST_ENTRIES)
        raise upload.error(reason)


def _read_rows(
    upload: Upload, kind: EntryKind | None, zone: dt.tzinfo | None
) -> list[CalendarEntry]:
    table = read_table(upload, _COLUMNS)
    if not (names := [name for name in _NAMES if name in table]):
        raise missing_columns(upload, ["name"], table.passed_over)
    _check_count(upload, len(table))
    if not kind:
        if "kind" not in table:
            raise InputError("The file has no kind column, so choose the kind.", field="kind")
        table.require("kind")
    table.require("first")
    if "last" not in table:
        _refuse_other_dates(read_table(replace(upload, notes=[]), _COLUMNS, keep_others=True))
    for name in names:
        table.require_legible(name)
    spans = _spans(with_ranges_apart(table), zone)
    _check_passed_over(table, spans)
    kinds, yearly = _cells(table, "kind", _kind), _cells(table, "yearly", _is_yes)
    plain, english, japanese = (_cells(table, name, str) for name in _NAMES)
    entries = []
    for row, (first, last) in enumerate(spans):
        given = {"en": english[row] or plain[row], "ja": japanese[row] or plain[row]}
        fields = {"first": first, "last": last, "name": given, "kind": kinds[row] or kind}
        try:
            entries.append(CalendarEntry.model_validate(fields | {"yearly": bool(yearly[row])}))
        except ValidationError as invalid:
            fault = explain(invalid.errors()[0])
            column = fault.field.replace(".", "_")
            raise table.error(row, column if column in table else names[0], fault.message) from None
    return entries


def calendar_file(entries: Sequence[CalendarEntry]) -> bytes:
    rows = [
        [e.first, e.last, e.name.en, e.name.ja, e.kind, "yes" if e.yearly else "no"]
        for e in entries
    ]
    return csv_bytes([["first", "last", "name_en", "name_ja", "kind", "yearly"], *rows])


def sample_calendar(year: int) -> bytes:
    """Made up, apart from Obon's usual dates."""
    return csv_bytes(
        [
            ["first", "last", "name", "kind", "yearly"],
            [f"{year}-07-21", f"{year}-08-31", "School holidays", "period", "no"],
            [f"{year}-08-13", f"{year}-08-16", "Obon", "days_off", "yes"],
            [f"{year}-11-03", f"{year}-11-03", "Factories open", "working_day", "no"],
        ]
    )


def _refuse_other_dates(table: Table) -> None:
    """Were they last dates under another title, every entry would shrink to one day unseen."""
    for name in table.columns:
        if name.startswith("column ") and any(map(_DATE.search, table.distinct(name))):
            reason = Message(
                "The column “%(column)s” holds dates. Call it “last”, or remove it.",
                column=table.columns[name].title,
            )
            raise table.upload.error(reason)
    for title in (cells.title for cells in table.columns.values()):
        if re.fullmatch("(n(umber|o)?of)?days|(duration|length)(days)?|日数", squeezed(title)):
            reason = Message("“%(column)s” is not read. Give each last date.", column=title)
            raise table.upload.error(reason)


def _check_passed_over(table: Table, spans: list[tuple[dt.date, dt.date]]) -> None:
    for title, cells in table.unread.items():
        is_export = re.fullmatch("alldayevent|終日イベント", squeezed(title))
        if is_export and all(first < last for first, last in spans):
            reason = Message(
                "Calendar programs export the day after an event as its end. "
                "Give each last date, and remove the column “%(column)s”.",
                column=title,
            )
            raise table.upload.error(reason)
        name, values = squeezed(title), set(cells.distinct)
        # Under any title, a column of two marks may say which rows are days off.
        has_marks = len(table) > len(values) == 2 and cells.matches(_FLAG_CELL).all()
        is_flag = "kind" not in table and not re.fullmatch(_EXPORTED_FLAG, name)
        is_named = re.fullmatch(f"{_REGION}|{_FLAG}" if is_flag else _REGION, name)
        if (is_named and len(values - {""}) > 1) or (is_flag and has_marks):
            raise table.upload.error(keep_one(cells))


def _spans(table: Table, zone: dt.tzinfo | None) -> list[tuple[dt.date, dt.date]]:
    """Both columns show the order of day and month. Without a last date, it is one day."""
    names = filter(table.__contains__, ("first", "last", "until"))
    order = date_order_in([text for name in names for text in table.distinct(name)])
    moment = table.moment_parser("first", order)

    def parse(text: str) -> dt.datetime:
        found = moment(text)
        if _is_utc_time(found) and found.astimezone(zone).time() != dt.time():
            raise BadCell(
                "“%(text)s” is in UTC, and may be another date on the road. Write the date alone.",
                text=text[:40],
            )
        return found

    starts, ends = table.values("first", parse), _cells(table, "last", parse)
    if any(map(_is_utc_time, filter(None, starts + ends))):
        starts, ends = _between_midnights(table.upload, starts, ends, zone)
    firsts = [each.date() for each in starts]
    if "until" in table:
        return [(each, last_of_range(table, row, each, order)) for row, each in enumerate(firsts)]
    return [(first, end.date() if end else first) for first, end in zip(firsts, ends, strict=True)]


def _is_utc_time(moment: dt.datetime) -> bool:
    """Midnight in UTC is how many programs write a plain date."""
    return moment.utcoffset() == dt.timedelta() and moment.time() != dt.time()


def _between_midnights(
    upload: Upload,
    starts: list[dt.datetime],
    ends: list[dt.datetime | None],
    zone: dt.tzinfo | None,
) -> tuple[list[dt.datetime], list[dt.datetime | None]]:
    """The road's midnights, written in UTC. An end closes its period, unless it is the start."""

    def on_road(moment: dt.datetime, seconds_before: int = 0) -> dt.datetime:
        if not moment.tzinfo:
            return moment
        return (moment - dt.timedelta(seconds=seconds_before)).astimezone(zone)

    upload.note(Message("Times in UTC were read as the road’s midnights, which close each period."))
    pairs = zip(starts, ends, strict=True)
    return list(map(on_road, starts)), [end and on_road(end, end != start) for start, end in pairs]


def _cells(table: Table, name: str, parse: Callable[[str], T]) -> list[T | None]:
    if name not in table:
        return [None] * len(table)
    distinct = table.parse_distinct(name, parse)
    return [distinct[code] for code in table.columns[name].codes.tolist()]


def _kind(text: str) -> EntryKind:
    for kind, pattern in _KINDS.items():
        if re.fullmatch(pattern, squeezed(text)):
            return kind
    raise BadCell("“%(text)s” is no kind. Write days_off, working_day or period.", text=text[:40])


def _is_yes(text: str) -> bool:
    if not re.fullmatch(f"{_YES}|{_NO}", text, re.IGNORECASE):
        raise BadCell("“%(text)s” is neither yes nor no.", text=text[:40])
    return re.fullmatch(_YES, text, re.IGNORECASE) is not None
