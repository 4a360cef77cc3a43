"""A calendar's dates where one cell holds a range, as in 8/13～8/16, or the year stands apart."""

import datetime as dt
import re
from dataclasses import replace

from app.base.files.spelling import BadCell
from app.base.files.table import Table
from app.base.files.times import DateOrder, parse_moment, yearless_readings
from app.base.files.years import with_years
from models.errors import InputError

_BETWEEN = re.compile(r" ?(?:~|から| to | - ) ?|(?<=[)日])-")
_YEAR_ABOVE = re.compile(r"(?<![\d~-])(20\d\d)年(度?)(?!\d)")
_FIRST_FISCAL_MONTH = 4
_LONGEST_DAYS = 183


def with_ranges_apart(table: Table) -> Table:
    """The first dates get their year. The last ones stay as written, for `last_of_range`."""
    cells = table.columns["first"]
    if "last" not in table and any(_ends(text)[1] for text in cells.distinct):
        first, last = (replace(cells, texts=[_ends(t)[n] for t in cells.texts]) for n in (0, 1))
        table = table.with_columns({"first": first, "until": last})
    undated = [found for text in table.texts("first") if (found := yearless_readings(text, 2000))]
    if not undated or "last" in table:
        return table
    months = [int(next(iter(found.values()))[5:7]) for found in undated]
    try:
        return with_years(table, "first", None if "year" in table else _year_above(table, months))
    except InputError as refusal:
        # Calendars have no option for the year.
        refusal.field = "file"
        raise


def last_of_range(table: Table, row: int, first: dt.date, order: DateOrder | None) -> dt.date:
    cells = table.columns["until"]
    # In Japanese, the month always comes before the day.
    order = "mdy" if order in (None, "ymd") and not cells.title.isascii() else order
    try:
        return _completed(cells.text(row), first, order) if cells.text(row) else first
    except BadCell as bad:
        raise table.error(row, "until", bad.message) from None


def _completed(text: str, first: dt.date, order: DateOrder | None) -> dt.date:
    """A last date may leave out the year, or the month too, where the first date has them."""
    if day := re.fullmatch(r"(\d\d?)日? ?(\(\w+\))?", text):
        return parse_moment(f"{first.year}-{first.month}-{day[1]}").date()
    if not yearless_readings(text, 2000):
        return parse_moment(text, order).date()
    readings = [yearless_readings(text, year) for year in (first.year, first.year + 1)]
    texts = {
        t for found in readings for t in ([found[order]] if order in found else found.values())
    }
    dates = [parse_moment(each).date() for each in texts]
    # A last date that is much later would be a slip, or in the other order.
    if len(fitting := [d for d in dates if 0 <= (d - first).days <= _LONGEST_DAYS]) == 1:
        return fitting[0]
    raise BadCell("Write “%(text)s” as year-month-day.", text=text[:40])


def _ends(text: str) -> list[str]:
    is_dashed = text.count("-") == 1 and "/" in text and ":" not in text
    parts = text.split("-") if is_dashed else _BETWEEN.split(text, maxsplit=1)
    # A range without an end stays whole, and is refused as no date.
    return (
        [each.strip().removesuffix("まで") for each in parts]
        if parts[1:] and parts[1]
        else [text, ""]
    )


def _year_above(table: Table, months: list[int]) -> int | None:
    """The caption's, if the rows are in order. A fiscal year (年度) ends in the next one."""
    found = {each for source in table.sources for each in _YEAR_ABOVE.findall(source.caption)}
    if len(found) != 1 or months != sorted(months):
        return None
    year, is_fiscal = found.pop()
    return None if is_fiscal and months[0] < _FIRST_FISCAL_MONTH else int(year)
