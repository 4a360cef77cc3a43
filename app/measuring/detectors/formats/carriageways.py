"""Choosing one road and direction of those that the files hold."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from app.base.files import choosing
from app.base.files.directions import (
    direction_hinted,
    direction_in,
    direction_of,
    directions_hinted,
    road_in,
)
from app.base.files.spelling import listed, squeezed
from app.base.files.table import Cells, Table
from app.base.files.upload import Upload
from app.measuring.detectors.formats.notes import listing
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.rows import Rows
from models.detectors.readings import Direction
from models.errors import InputError, Message


class NotThisCarriageway(InputError):  # noqa: N818 - it is an error only if no other file has it
    """The file has none of the carriageway that was asked for."""

    def __init__(self, upload: Upload, found: Collection[str]) -> None:
        self.upload, self.found = upload, found
        asked = must_choose(upload.name, found)
        super().__init__(asked.message.template, field=asked.field, **asked.message.values)


def must_choose(file: str, found: Collection[str]) -> InputError:
    return InputError(
        "%(file)s: name the carriageway to read. It has: %(known)s.",
        field="carriageway",
        file=file,
        known=listed(sorted(found), 40),
    )


def none_named(wanted: str) -> InputError:
    return InputError(
        "No column or station file names a carriageway, so none can be “%(name)s”. "
        "Add a column “direction”, or leave this option out.",
        field="carriageway",
        name=wanted,
    )


def choose_carriageway(
    upload: Upload,
    found: Collection[str],
    options: ReadOptions,
    directions: Mapping[str, Direction] | None = None,
) -> list[str]:
    """The spellings of the only one, or of the one that the options name in whole or in part.

    `directions` are those that a name's last letter stands for. Other letters mark slip roads.
    Where a road changes its name on the way, the options join its names with “+”.
    """
    wishes = wished_for(found, options)
    if wishes and not any(wishes):
        raise NotThisCarriageway(upload, found)
    if not wishes:
        ways = directions or {}
        main = [name for name in sorted(found) if name[-1:] in ways]
        facing = [name for name in main if ways[name[-1]] == options.direction]
        wishes = [facing or main or sorted(found)]
    for fitting in wishes:
        if len(set(map(key_of, fitting))) > 1:
            raise must_choose(upload.name, fitting)
    fitting = [name for each in wishes for name in each]
    if left := set(found) - set(fitting):
        fact = Message(
            "The carriageway %(name)s was read. Passed over: %(others)s.",
            name=" + ".join(each[0] for each in wishes if each),
            others=listing(left),
        )
        upload.note_for_all(fact)
    return fitting


def wished_for(found: Collection[str], options: ReadOptions) -> list[list[str]]:
    """For each name that the options join, those that fit it."""
    return [_fitting(found, each.strip()) for each in options.carriageway.split("+") if each]


def key_of(name: str) -> str:
    """The same for “I-5 N” and “I5 northbound”."""
    *road, way = _words(name) or [name]
    return squeezed("".join(road)) + direction_of(way if road else name)


def is_same(one: str, other: str) -> bool:
    """One file may name the road as well, and another only the direction."""
    return key_of(one) == key_of(other) or _is_part(one, other) or _is_part(other, one)


def one_carriageway(table: Table, options: ReadOptions) -> tuple[Table, str]:
    """By the columns of road and direction, or else by a sheet's or file's name or caption."""
    # Without posts beside them, stations get their directions from the station file.
    named = ("station name", "station") if "position" in table else ()
    table = choosing.with_directions_from(table, "carriageway", "lane", "class", *named)
    table = choosing.with_directions_told(table, "carriageway")
    if named:
        table = choosing.with_roads_told(table, "road")
    labels = carriageways_in(table)
    names = set(labels.distinct)
    if not names - {""}:
        return table, ""
    if len(names) == 1 and "carriageway" not in table and options.carriageway:
        # The station file may yet tell the directions of this road apart.
        (name,) = names
        if not (direction_in(name) or is_same(name, options.carriageway)):
            return table, ""
    chosen = choose_carriageway(table.upload, names - {""}, options)
    if names - {"", *chosen} and "" in names:
        table.require("carriageway" if "carriageway" in table else "road")
    keep = labels.holds(["", *chosen])
    return table if keep.all() else table.where(keep), chosen[0]


def by_their_names(files: Sequence[Rows], options: ReadOptions) -> list[Rows]:
    """Of files such as tomei_up.csv and tomei_down.csv, those of one road and direction."""
    names, told = [rows.upload.name for rows in files], {rows.carriageway for rows in files}
    ways = [] if any(map(direction_hinted, told)) else directions_hinted(names)
    if not ways and told == {""} and len({*map(road_in, names)} - {""}) > 1:
        ways = list(map(road_in, names))
    if not ways:
        return list(files)
    together = replace(files[0].upload, name=listed(names, 4))
    chosen = choose_carriageway(together, set(ways) - {""}, options)
    return [
        replace(rows, carriageway=f"{rows.carriageway} {way}".strip())
        for rows, way in zip(files, ways, strict=True)
        if way in ("", *chosen)
    ]


def carriageways_in(table: Table, roads: Mapping[str, str] | None = None) -> Cells:
    """Each row's road and direction. `roads` has the names that roads' ids stand for."""
    if "carriageway" not in table and len(table.sources) == 1:
        stem = PurePosixPath(table.upload.name).stem
        table = table.with_sheets_as("carriageway", lambda _: direction_in(stem))
    nothing = Cells.blank(len(table))
    road, way = (table.columns.get(name, nothing) for name in ("road", "carriageway"))
    road = road.reworded(lambda text: (roads or {}).get(text, text))
    return road.paired(replace(way, texts=_compass(way)), " ").reworded(str.strip)


def _compass(cells: Cells) -> list[str]:
    """Headings in degrees wander along a road, so they only tell one way from the other."""
    given = [text for text in cells.texts if text and text != cells.title]
    if not given or not all(re.fullmatch(r"[0-9]{1,3}(\.[0-9]+)?", text) for text in given):
        return cells.texts
    degrees = {text: float(text) for text in given}
    if squeezed(cells.title) != "heading" or max(degrees.values()) < 10:
        return cells.texts
    back = [text for text in given if 90 < (degrees[text] - degrees[given[0]]) % 360 < 270]
    return [back[0] if text in back else text and given[0] for text in cells.texts]


def _fitting(found: Collection[str], wanted: str) -> list[str]:
    same = [name for name in sorted(found) if key_of(name) == key_of(wanted)]
    return same or [name for name in sorted(found) if _is_part(wanted, name)]


def _is_part(wanted: str, name: str) -> bool:
    words = _words(name)
    cuts = range(1, len(words))
    return key_of(wanted) in {key_of(" ".join(w)) for n in cuts for w in (words[:n], words[n:])}


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=.)(?=[上下]り線?$|[内外]回り$)", " ", name[:100])
    return re.findall(r"[^\W_]+", spaced)
