"""National Highways' WebTRIS: daily reports, site reports and lists of sites, in JSON or CSV."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from app.base.files.choosing import direction_in
from app.base.files.clocks import parse_clock
from app.base.files.numbers import parse_number
from app.base.files.reader import Column, Progress, read_table
from app.base.files.sheets import Source
from app.base.files.spelling import BadCell, tidy
from app.base.files.times import date_order_in, parse_moment
from app.base.files.titles import KM_PER_MILE
from app.base.files.upload import Upload
from app.measuring.detectors.formats import titles
from app.measuring.detectors.formats.clocks import clocks_of
from app.measuring.detectors.formats.heads import Head, header_in
from app.measuring.detectors.formats.listed import Listed, plain
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.rows import seconds_of
from app.measuring.detectors.formats.units import flow_unit, note_units
from models.arrays import Series
from models.errors import InputError, Message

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


def webtris_columns(heads: Sequence[Head]) -> Sequence[Column] | None:
    """A table to which someone has added the posts is read like any other."""
    for columns in (_DAILY, _SITE_REPORT, _SITES):
        if header := header_in(heads, (*columns, titles.POSITION)):
            return None if "position" in header.names else columns
    return None


@dataclass
class Reports:
    """By site: rows of a period's last minute, its count and its speed in km/h, and its place."""

    uploads: list[Upload] = field(default_factory=list)
    rows: defaultdict[str, list[Series]] = field(default_factory=lambda: defaultdict(list))
    places: dict[str, tuple[float, float]] = field(default_factory=dict)
    headings: dict[str, str] = field(default_factory=dict)

    def add_json(self, upload: Upload) -> None:
        try:
            document = json.loads(upload.text())
        except (json.JSONDecodeError, RecursionError):
            raise upload.error(Message("The file is damaged.")) from None
        for page in document if isinstance(document, list) else [document]:
            try:
                if "sites" in page:
                    keys = ("Id", "Name", "Description", "Latitude", "Longitude")
                    self._add_sites([str(site.get(key)) for key in keys] for site in page["sites"])
                elif found := [_report(upload, *each) for each in enumerate(page["Rows"], 1)]:
                    names, *values = zip(*found, strict=True)
                    self._add(upload, names, np.column_stack(values), "Total Volume", "Avg mph")
            except (KeyError, TypeError, AttributeError):
                raise upload.error(
                    Message("This JSON is neither a WebTRIS daily report nor a list of its sites.")
                ) from None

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
        table.require("station")
        dates = table.distinct("date")
        if not (order := options.date_order or date_order_in(dates)):
            order = "dmy"
            if any(re.match(r"\d\d?[-/]", date) for date in dates):
                upload.note_for_all(Message("Dates were read with the day first, as in Britain."))
        speed = table.numbers("speed") * (KM_PER_MILE if columns is _DAILY else 1)
        values = clocks_of(table, order).seconds, table.numbers("flow", whole=True), speed
        flow_title, speed_title = (table.columns[name].title for name in ("flow", "speed"))
        self._add(upload, table.texts("station"), np.column_stack(values), flow_title, speed_title)

    def _add(
        self, upload: Upload, names: Sequence[str], rows: Series, flow: str, speed: str
    ) -> None:
        sites, site = np.unique(names, return_inverse=True)
        for number, name in enumerate(sites.tolist()):
            self.rows[plain(name)].append(rows[site == number])
        self.uploads.append(upload)
        note_units(
            upload, {flow: flow_unit(None), speed: "mph" if "mph" in speed.lower() else "km/h"}
        )

    def _add_sites(self, sites: Iterable[Sequence[str]]) -> None:
        for *names, latitude, longitude in sites:
            place = _number(latitude), _number(longitude)
            self.headings |= dict.fromkeys(names, direction_in(names[1]))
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


def _report(upload: Upload, number: int, row: dict[str, object]) -> tuple[str, int, float, float]:
    name, date, ending, count, mph = (tidy(str(row[key])) for key in _FIELDS)
    try:
        values = (parse_number(text) if text else math.nan for text in (count, mph))
        return name, _clock_s(date, ending), next(values), next(values) * KM_PER_MILE
    except BadCell as bad:
        raise InputError(
            "%(file)s, row %(row)s: %(reason)s",
            field="file",
            file=upload.name,
            row=number,
            reason=bad.message,
        ) from None


@lru_cache(maxsize=65_536)
def _clock_s(date: str, ending: str) -> int:
    midnight_s = seconds_of(parse_moment(date).replace(hour=0, minute=0, second=0, tzinfo=None))
    return midnight_s + int(60 * parse_clock(ending))


def _number(text: str) -> float:
    try:
        return parse_number(text)
    except BadCell:
        return math.nan
