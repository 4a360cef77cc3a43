"""Files that say where stations are, for readings that only name them."""

import re

import numpy as np

from app.base.files.reader import Column, read_table
from app.base.files.spelling import squeezed
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.measuring.detectors.formats import titles
from app.measuring.detectors.formats.options import ReadOptions
from models.arrays import Series
from models.errors import Message

Posts = dict[str, float]

# PeMS also lists a county's own postmiles and a name, which must not be taken for these.
_PEMS = (Column("station", "id"), Column("position", "abspm"))
_OTHER = tuple(Column(each.name, each.pattern) for each in (titles.POSITION, titles.STATION))
LAYOUTS = (_PEMS, _OTHER)
_TOTAL = "totals?|sum|合計|総計|計"


def read_posts(
    upload: Upload, columns: tuple[Column, ...], options: ReadOptions, *, is_whole: bool = False
) -> Posts:
    """With `is_whole`, a row without a name or a post is refused, and not passed over."""
    table, posts = read_table(upload, columns), Posts()
    table = table.where(~table.matches("station", _TOTAL))
    if is_whole:
        _require_every_row(table, columns)
    places = zip(map(plain, table.texts("station")), posts_km(table, options).tolist(), strict=True)
    for row, (name, km) in enumerate(places):
        if is_whole and not np.isfinite(km):
            raise table.error(row, "position", Message("Enter a number."))
        if name and np.isfinite(km) and posts.setdefault(name, km) != km:
            reason = Message("“%(name)s” is listed twice, at different posts.", name=name[:64])
            raise table.error(row, "station", reason)
    return posts


def _require_every_row(table: Table, columns: tuple[Column, ...]) -> None:
    """A first row without a number passes for one of units, and is joined to the titles."""
    title = squeezed(table.columns["station"].title)
    if not any(re.fullmatch(column.pattern, title) for column in columns):
        raise table.upload.error(Message("Its first station has no position."))
    table.require("station")
    table.require("position")


def unknown(name: str) -> Message:
    return Message("The set’s station table has no “%(name)s”.", name=name[:64])


def posts_km(table: Table, options: ReadOptions, name: str = "position") -> Series:
    scale = titles.km_per_unit(table, options, name)
    return scale * table.numbers(name, low=-20_000 / scale, high=20_000 / scale, unit="km|kp|mi")


def look_up(table: Table, posts: Posts, column: str = "station") -> tuple[Series, list[Message]]:
    """Each row's post, or NaN, and a note of the stations that have none."""
    cells = table.columns[column]
    km = np.array([posts.get(plain(name), np.nan) for name in cells.texts])[cells.codes]
    if np.isnan(km).all():
        raise table.upload.error(
            Message(
                "Its stations have no position. Add a file that lists them, "
                "with ID and Abs_PM or with station and km."
            )
        )
    lacking = table.where(np.isnan(km)).distinct(column)
    note = Message(
        "Stations that the station file lacks were left out: %(names)s.",
        names=", ".join(lacking[:20]),
    )
    return km, [note] if lacking else []


def plain(name: str) -> str:
    """A spreadsheet may have made a decimal of a number."""
    return name.removesuffix(".0")
