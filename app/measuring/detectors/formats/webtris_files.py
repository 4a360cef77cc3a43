"""National Highways' WebTRIS: daily reports, site reports and lists of sites, in JSON or CSV."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from app.base.files.directions import direction_in
from app.base.files.numbers import parse_number
from app.base.files.reader import Column, Progress, read_rows, read_table
from app.base.files.sheets import Sheet, Source
from app.base.files.spelling import BadCell
from app.base.files.table import Table
from app.base.files.times import DateOrder, date_order_in
from app.base.files.titles import KM_PER_MILE, KMH_NAMES
from app.base.files.upload import Upload
from app.measuring.detectors.formats import titles
from app.measuring.detectors.formats.clocks import clocks_of
from app.measuring.detectors.formats.heads import Head, header_in
from app.measuring.detectors.formats.listed import Listed, plain
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.units import flow_unit, note_units
from models.arrays import Series
from models.errors import Message

_FIELDS = ("Site Name", "Report Date", "Time Period Ending", "Total Volume", "Avg mph")
_DAILY = (
    *(Column("station", "sitename"), Column("date", "reportdate")),
    *(Column("time", "timeperiodend(ing)?"), Column("flow", "totalvol(ume)?")),
    Column("speed", "avgmph"),
)
_SITE_REPORT = (
    *(Column("date", "localdate"), Column("time", "localtime")),
    *(Column("flow", "totalcarriagewayflow"), Column("speed", "speedvalue")),
)
_SITES = tuple(
    Column(name, name) for name in ("id", "name", "description", "latitude", "longitude")
)
_NEXT_PAGE = re.compile(rb'\{[^{}]{0,4000}"nextPage"[^{}]{0,4000}\}')
_LONGEST_LINK = 8020


def next_page_in(upload: Upload) -> str | None:
    """The address in a report's link to its next page, found without parsing its rows."""
    text = b""
    for piece in upload.pieces():
        text = text[-_LONGEST_LINK:] + piece
        if b'"nextPage"' in text and (link := _NEXT_PAGE.search(text)):
            with suppress(ValueError, KeyError, RecursionError):
                return str(json.loads(link[0])["href"])
    return None


def webtris_columns(heads: Sequence[Head]) -> Sequence[Column] | None:
    """A table to which someone has added the posts is read like any other."""
    for columns in (_DAILY, _SITE_REPORT, _SITES):
        if header := header_in(heads, (*columns, titles.POSITION)):
            return None if "position" in header.names else columns
    return None


@dataclass
class Reports:
    """By site: rows of a period's last minute, its count and its speed in km/h, and its place.

    `pages` counts the rows of paged reports, by their headers' number of rows and dates.
    """

    uploads: list[Upload] = field(default_factory=list)
    rows: defaultdict[str, list[Series]] = field(default_factory=lambda: defaultdict(list))
    places: dict[str, tuple[float, float]] = field(default_factory=dict)
    headings: dict[str, str] = field(default_factory=dict)
    pages: Counter[tuple[int, str, str]] = field(default_factory=Counter)

    def add_json(self, upload: Upload) -> None:
        try:
            document = json.loads(upload.text())
        except (json.JSONDecodeError, RecursionError):
            raise upload.error(Message("The file is damaged.")) from None
        rows: list[list[str]] = []
        try:
            for page in document if isinstance(document, list) else [document]:
                if "sites" in page:
                    keys = [column.name.title() for column in _SITES]
                    self._add_sites([str(site.get(key)) for key in keys] for site in page["sites"])
                else:
                    rows += ([str(row[key]) for key in _FIELDS] for row in page["Rows"])
                    self._count(page.get("Header") or {}, len(page["Rows"]))
        except (KeyError, TypeError, AttributeError):
            raise upload.error(
                Message("This JSON is neither a WebTRIS daily report nor a list of its sites.")
            ) from None
        if rows:
            places = {column.name: place for place, column in enumerate(_DAILY)}
            self._add(read_rows(Sheet(upload, ",", iter(rows)), places, _FIELDS), None)

    def add_table(
        self,
        upload: Upload,
        columns: Sequence[Column],
        options: ReadOptions,
        listed: Listed,
        progress: Progress | None,
    ) -> None:
        table = read_table(upload, columns, progress=progress)
        if columns is _SITES:
            self._add_sites(zip(*(table.texts(column.name) for column in columns), strict=True))
            return
        if columns is _SITE_REPORT:
            table = table.with_sheets_as("station", lambda source: self._site(source, listed))
            if table.is_blank("station").any():
                raise upload.error(
                    Message("The lines above the header, with its site, are missing.")
                )
        self._add(table, options.date_order)

    def _count(self, header: dict[str, object], rows: int) -> None:
        if header.get("links") and isinstance(promised := header.get("row_count"), int):
            self.pages[promised, str(header.get("start_date")), str(header.get("end_date"))] += rows

    def _add(self, table: Table, order: DateOrder | None) -> None:
        table.require("station")
        upload, dates = table.upload, table.distinct("date")
        if not (order := order or date_order_in(dates)):
            order = "dmy"
            if any(re.match(r"\d\d?[-/]", date) for date in dates):
                upload.note_for_all(Message("Dates were read with the day first, as in Britain."))
        flow, speed = (table.columns[name].title for name in ("flow", "speed"))
        kmh = KM_PER_MILE if "mph" in speed.lower() else 1
        values = table.numbers("flow", whole=True), kmh * table.numbers("speed")
        rows = np.column_stack([clocks_of(table, order).seconds, *values])
        for name in table.distinct("station"):
            self.rows[plain(name)].append(rows[table.holds("station", [name])])
        self.uploads.append(upload)
        note_units(upload, {flow: flow_unit(None), speed: KMH_NAMES[kmh]})

    def _add_sites(self, sites: Iterable[Sequence[str]]) -> None:
        for *names, latitude, longitude in sites:
            self.headings |= dict.fromkeys(names, direction_in(names[1]))
            with suppress(BadCell):
                place = parse_number(latitude), parse_number(longitude)
                if abs(place[0]) <= 90 and abs(place[1]) <= 180:
                    self.places |= dict.fromkeys(names, place)

    def _site(self, source: Source, listed: Listed) -> str:
        """The lines above a site report's header give its ids, and a name with its address."""
        said = re.split("site name", source.caption, flags=re.IGNORECASE)[-1]
        ids = [word for word in re.split(r"[\s,;]+", said) if re.search(r"\d", word)]
        name = next(
            iter([w for w in ids if w in listed.posts] + [w for w in ids if "/" in w] + ids), ""
        )
        self.headings[name] = self.headings.get(name) or direction_in(said)
        return name
