"""WebTRIS sites as the stations of one carriageway. Their posts depend on all the files."""

import math
import re

import numpy as np

from app.base.files.directions import direction_in
from app.measuring.detectors.formats.carriageways import choose_carriageway
from app.measuring.detectors.formats.listed import Listed, Posts
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.rows import Columns, Rows
from app.measuring.detectors.formats.webtris_files import Reports
from models.arrays import Indices
from models.detectors.readings import Direction
from models.errors import Message

_QUARTER_HOUR_S, _HOUR_S = 900, 3600
# A road, a marker post in hundreds of metres, and a letter: A and B are the main carriageways.
_ADDRESS = re.compile(r"(?P<road>[\w()]+)/(?P<post>\d{4})(?P<side>[A-Z])\d?")
_DIRECTIONS: dict[str, Direction] = {"A": "increasing", "B": "decreasing"}
_KM_PER_DEGREE = 111.2


def webtris_rows(reports: Reports, options: ReadOptions, listed: Listed) -> Rows:
    upload, sides, chosen = reports.uploads[0], _carriageways(reports, options, listed), [""]
    if any(sides.values()):
        sides = {name: side or name for name, side in sides.items()}
        chosen = choose_carriageway(upload, set(sides.values()), options, _DIRECTIONS)
    km, source = _posts(reports, sorted(name for name in sides if sides[name] in chosen), listed)
    upload.note_for_all(source)
    # Several sites' reports may have the same header, so each must come to a whole multiple.
    if missing := sum(
        -came % promised for (promised, *_), came in reports.pages.items() if promised
    ):
        fact = Message("Pages of the report are missing, with %(count)s rows.", count=missing)
        upload.note_for_all(fact)
    blocks = [(km[name], block) for name in km for block in reports.rows[name]]
    post = np.concatenate([np.full(len(block), each) for each, block in blocks])
    clock_s, count, speed_kmh = np.concatenate([block for _, block in blocks]).T
    start_s, interval_s = _starts(clock_s.astype(np.intp))
    columns = Columns.whole_road(start_s, post, count, speed_kmh)
    return Rows(upload, columns, interval_s, interval_s, carriageway=chosen[0], has_starts=True)


def _starts(clock_s: Indices) -> tuple[Indices, int]:
    """A period is named by its last minute, which is an earlier one if the site fell silent."""
    clocks = np.unique(clock_s)
    if len(clocks) > 2 and not (clocks % _QUARTER_HOUR_S).any():
        clock_s, clocks = clock_s - 60, clocks - 60
    is_hourly = len(clocks) > 2 and (clocks % _HOUR_S >= _HOUR_S - 60).all()
    interval_s = _HOUR_S if is_hourly else _QUARTER_HOUR_S
    return clock_s // interval_s * interval_s, interval_s


def _carriageways(reports: Reports, options: ReadOptions, listed: Listed) -> dict[str, str]:
    """By the sites' addresses, the station file or the list of sites, whichever knows most."""
    addressed = {
        name: f"{found['road']}-{found['side']}" if (found := _ADDRESS.fullmatch(name)) else ""
        for name in reports.rows
    }
    stated = {name: listed.station(name).carriageway for name in reports.rows}
    headed = {name: reports.headings.get(name, "") for name in reports.rows}
    # A slip road heads the same way as its carriageway, and only its address tells them apart.
    slips = {name: side for name, side in addressed.items() if side and side[-1] not in _DIRECTIONS}
    others = [each | slips for each in (stated, headed)]
    is_by_compass = bool(direction_in(options.carriageway))
    ways = [*others, addressed] if is_by_compass else [addressed, *others]
    return max(ways, key=lambda sides: sum(map(bool, sides.values())))


def _posts(reports: Reports, names: list[str], listed: Listed) -> tuple[Posts, Message]:
    """From a station file; else marker posts, unless the sites' coordinates contradict them."""
    if all(name in listed.posts for name in names):
        source = Message("The sites’ posts are those of the station file.")
        return {name: listed.posts[name] for name in names}, source
    marked = {n: int(found["post"]) / 10 for n in names if (found := _ADDRESS.fullmatch(n))}
    is_marked = len(marked) == len(names)
    if len(names) > 1 and all(name in reports.places for name in names):
        mapped = _along_the_road({name: reports.places[name] for name in names})
        span_km = max(marked.values()) - min(marked.values()) if is_marked else math.inf
        if not is_marked or abs(span_km - max(mapped.values())) > 0.25 * span_km + 0.2:
            return mapped, Message("The sites’ posts were measured between their coordinates.")
    if not is_marked:
        raise reports.uploads[0].error(
            Message("Its sites’ names hold no marker post. Add the WebTRIS list of sites.")
        )
    return marked, Message("The sites’ posts are the marker posts in their names.")


def _along_the_road(places: dict[str, tuple[float, float]]) -> Posts:
    """Distances from site to site, starting at the end nearer to the first name."""
    degrees = np.array(list(places.values()))
    points = _KM_PER_DEGREE * (degrees - degrees.mean(axis=0))
    points[:, 1] *= math.cos(math.radians(degrees[:, 0].mean()))
    along = points @ np.linalg.svd(points, full_matrices=False)[2][0]
    order = np.argsort(along if along[0] < along[-1] else -along)
    km = np.append(0, np.cumsum(np.hypot(*np.diff(points[order], axis=0).T)))
    return dict(zip(np.array(list(places))[order].tolist(), km.tolist(), strict=True))
