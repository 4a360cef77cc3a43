"""National Highways' WebTRIS: daily reports and lists of sites, in JSON."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from app.base.files.numbers import parse_number
from app.base.files.spelling import BadCell, tidy
from app.base.files.times import parse_clock, parse_moment
from app.base.files.upload import Upload
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.rows import (
    KM_PER_MILE,
    Columns,
    Rows,
    choose_carriageway,
    seconds_of,
)
from app.measuring.detectors.formats.stations import Posts
from models.detectors.readings import Direction
from models.errors import InputError, Message

_INTERVAL_S = 900
_FIELDS = ("Site Name", "Report Date", "Time Period Ending", "Total Volume", "Avg mph")
# A road, a marker post in hundreds of metres, and a letter: A and B are the main carriageways.
_ADDRESS = re.compile(r"(?P<road>\w+)/(?P<post>\d{4})(?P<side>[A-Z])\d?")
_DIRECTIONS: dict[str, Direction] = {"A": "increasing", "B": "decreasing"}
_KM_PER_DEGREE = 111.2

Report = tuple[str, int, float, float]


@dataclass
class Webtris:
    """Gathers all the files, since a report is of one site and positions depend on them all."""

    uploads: list[Upload] = field(default_factory=list)
    reports: list[Report] = field(default_factory=list)
    places: dict[str, tuple[float, float]] = field(default_factory=dict)

    def add(self, upload: Upload) -> None:
        try:
            document = json.loads(upload.text())
        except (json.JSONDecodeError, RecursionError):
            raise upload.error(Message("The file is damaged.")) from None
        for page in document if isinstance(document, list) else [document]:
            try:
                if "sites" in page:
                    self._add_sites(page["sites"])
                else:
                    self.reports += [_report(upload, *each) for each in enumerate(page["Rows"], 1)]
                    self.uploads.append(upload)
            except (KeyError, TypeError, AttributeError):
                raise upload.error(
                    Message("This JSON is neither a WebTRIS daily report nor a list of its sites.")
                ) from None

    def rows(self, options: ReadOptions, posts: Posts) -> Rows:
        sides = {name: _carriageway(name) for name in {report[0] for report in self.reports}}
        side = choose_carriageway(
            self.uploads[0], sorted(set(sides.values())), options, _DIRECTIONS
        )
        km = self._posts(sorted(name for name in sides if sides[name] == side), posts)
        kept = [(km[name], *values) for name, *values in self.reports if name in km]
        post, clock_s, count, mph = np.array(kept).T
        columns = Columns.whole_road(clock_s.astype(np.intp), post, count, mph * KM_PER_MILE)
        return Rows(columns, _INTERVAL_S, _INTERVAL_S, carriageway=side)

    def _add_sites(self, sites: Sequence[dict[str, object]]) -> None:
        for site in sites:
            place = _number(site.get("Latitude")), _number(site.get("Longitude"))
            if abs(place[0]) <= 90 and abs(place[1]) <= 180:
                self.places |= {str(site.get(key)): place for key in ("Id", "Name", "Description")}

    def _posts(self, names: list[str], listed: Posts) -> Posts:
        """From a station file; else marker posts, unless the sites' coordinates contradict them."""
        if all(name in listed for name in names):
            return {name: listed[name] for name in names}
        marked = {n: int(found["post"]) / 10 for n in names if (found := _ADDRESS.fullmatch(n))}
        is_marked = len(marked) == len(names)
        if len(names) > 1 and all(name in self.places for name in names):
            mapped = _along_the_road({name: self.places[name] for name in names})
            span_km = max(marked.values()) - min(marked.values()) if is_marked else math.inf
            if not is_marked or abs(span_km - max(mapped.values())) > 0.25 * span_km + 0.2:
                return mapped
        if not is_marked:
            raise self.uploads[0].error(
                Message("Its sites’ names hold no marker post. Add the WebTRIS list of sites.")
            )
        return marked


def _carriageway(name: str) -> str:
    found = _ADDRESS.fullmatch(name)
    return f"{found['road']}-{found['side']}" if found else ""


def _along_the_road(places: dict[str, tuple[float, float]]) -> Posts:
    """Distances from site to site, starting at the end nearer to the first name."""
    degrees = np.array(list(places.values()))
    points = _KM_PER_DEGREE * (degrees - degrees.mean(axis=0))
    points[:, 1] *= math.cos(math.radians(degrees[:, 0].mean()))
    along = points @ np.linalg.svd(points, full_matrices=False)[2][0]
    order = np.argsort(along if along[0] < along[-1] else -along)
    km = np.append(0, np.cumsum(np.hypot(*np.diff(points[order], axis=0).T)))
    return dict(zip(np.array(list(places))[order].tolist(), km.tolist(), strict=True))


def _report(upload: Upload, number: int, row: dict[str, object]) -> Report:
    name, date, ending, count, mph = (tidy(str(row[key])) for key in _FIELDS)
    try:
        values = (parse_number(text) if text else math.nan for text in (count, mph))
        return name, _start_s(date, ending), next(values), next(values)
    except BadCell as bad:
        raise InputError(
            "%(file)s, row %(row)s: %(reason)s",
            field="file",
            file=upload.name,
            row=number,
            reason=bad.message,
        ) from None


@lru_cache(maxsize=65_536)
def _start_s(date: str, ending: str) -> int:
    """A period is named by its last minute, which is an earlier one if the site fell silent."""
    midnight_s = seconds_of(parse_moment(date).replace(hour=0, minute=0, second=0, tzinfo=None))
    return midnight_s + int(60 * parse_clock(ending)) // _INTERVAL_S * _INTERVAL_S


def _number(value: object) -> float:
    try:
        return parse_number(str(value))
    except BadCell:
        return math.nan
