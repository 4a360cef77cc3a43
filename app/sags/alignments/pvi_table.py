"""A profile as a table with a row for each PVI."""

import re
from dataclasses import replace

import numpy as np

from app.base.files.reader import Column, read_table
from app.base.files.spelling import BadCell
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.sags import limits
from app.sags.alignments.alignment import METRES_IN, Alignment, Alignments
from app.sags.columns import LENGTH_UNIT, length_unit_of
from models.arrays import Series
from models.errors import Message
from models.sags.profile import Profile, Pvi

_PVI = "(pvi|vpi|vip|変化点|勾配変化点)?"
_TITLES = {
    "station_m": _PVI
    + "(station|sta|chainage|distance|kp|km|kilopost|測点|追加距離|距離|キロポスト)",
    "elevation_m": _PVI + "(elevation|elev|level|height|z|標高|計画高|高さ|高)",
    "curve_length_m": "((vertical|profile)?curvelength|length(of(vertical)?curve)?"
    "|vcl|lvc|lv|l|(縦断)?曲線長(vcl)?)",
    "radius_m": "((vertical)?(curve)?radius|vcr|rv|r|(縦断)?(曲線)?半径(vcr)?)",
    "length_in_m": "(curve)?lengthin",
    "length_out_m": "(curve)?lengthout",
    "sight_distance_m": "(sightdistance|見通し距離|視距)",
}
PVI_COLUMNS = [
    # 測点 beside 追加距離 holds station numbers, whose pitch is not written.
    Column(name, pattern + LENGTH_UNIT, name in ("station_m", "elevation_m"), "追加距離m?")
    for name, pattern in _TITLES.items()
] + [Column("k", "k(value)?", required=False)]
_STATION_PLUS = re.compile(
    r"(?:sta\.? ?|k)?(-?)(\d{1,6}) ?(?:k?\+|k) ?(\d{2,3})([.,]\d+)?(?: ?m|')?", re.IGNORECASE
)


def read_pvi_table(upload: Upload, unit: str | None) -> Alignments:
    """A column is in the unit of its title, or else in `unit`, or in feet if another column is."""
    table = read_table(upload, PVI_COLUMNS)
    limits.check_count(len(table), limits.PVIS, Message("PVIs"))
    table.require("station_m")
    table.require("elevation_m")
    units = {name: length_unit_of(table, name) for name in table.columns}
    if any(text.endswith("'") for text in table.texts("elevation_m")):
        units["elevation_m"] = units["elevation_m"] or unit or "ft"
    usual = unit or next((each for each in units.values() if each in ("ft", "usft")), "m")

    warnings = []
    if not unit and not any(units.values()):
        warnings.append(Message("The file names no unit, so %(unit)s is assumed.", unit=usual))
    curves = {"curve_length_m", "radius_m", "k", "length_in_m", "length_out_m"} & set(units)
    if all(table.is_blank(name).all() for name in curves):
        warnings.append(Message("No column gives the curves’ lengths, so they are taken as 0."))
    if any(_STATION_PLUS.fullmatch(text) for text in table.texts("station_m")):
        table = _with_plain_stations(table)
        units["station_m"] = None if units["station_m"] == "km" else units["station_m"]

    def metres(name: str, low: float = 0) -> Series:
        if name not in table:
            return np.zeros(len(table))
        own = units[name] or usual
        values = table.numbers(name, low=low, high=1e9, unit=f"{own}|'" if "ft" in own else own)
        return np.nan_to_num(values) * METRES_IN[own]

    columns = [metres(name, -1e9) for name in ("station_m", "elevation_m", "radius_m")]
    # K is the length for each per cent of change in grade.
    columns[2] = np.where(columns[2], columns[2], 100 * metres("k"))
    columns += [metres(n) for n in ("curve_length_m", "length_in_m", "length_out_m")]
    rows = np.column_stack([*columns, metres("sight_distance_m")]).tolist()
    return Alignments([Alignment("", Profile(_pvi(*row) for row in rows))], warnings)


def _pvi(
    station: float,
    elevation: float,
    radius: float,
    length: float,
    length_in: float,
    length_out: float,
    sight: float,
) -> Pvi:
    point = Pvi(station, elevation, length, sight_distance_m=sight or None)
    if length_in or length_out:
        length_in = length_in or max(length - length_out, 0)
        return replace(
            point, curve_length_m=max(length, length_in + length_out), length_in_m=length_in
        )
    return point if length else replace(point, radius_m=abs(radius) or None)


def _with_plain_stations(table: Table) -> Table:
    """31+50.25 is 3150.25 and 1+200 is 1200: the digits after the plus set the scale."""

    def plain(text: str) -> str:
        if parts := _STATION_PLUS.fullmatch(text):
            return f"{parts[1]}{parts[2]}{parts[3]}.{(parts[4] or '.')[1:]}0000"
        if text == "0":
            return text
        raise BadCell("“%(text)s” is not a station like the others, such as 1+200.", text=text[:40])

    texts = [text or "" for text in table.parse_distinct("station_m", plain)]
    stations = replace(table.columns["station_m"], texts=texts)
    return replace(table, columns=table.columns | {"station_m": stations})
