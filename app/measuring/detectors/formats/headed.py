"""Any table with a header, in English or Japanese: a row for each time, place and maybe lane."""

import re
from dataclasses import replace

import numpy as np

from app.base.files.reader import missing_columns
from app.base.files.spelling import squeezed
from app.base.files.table import Table
from app.measuring.detectors.formats import segments, stations, titles
from app.measuring.detectors.formats.clocks import clock_seconds
from app.measuring.detectors.formats.listed import Listed
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.rows import Columns, Rows, choose_carriageway
from app.measuring.detectors.formats.sections import (
    Located,
    between_ends,
    blank_note,
    has_ends,
    lengths_km,
)
from models.arrays import Indices, Mask, Series
from models.errors import Message

_ALL_LANES = "all|total|合計|計|全車線|断面"
_YES = "1|true|yes|y|t|有|あり"


def read_headed(table: Table, options: ReadOptions, listed: Listed) -> Rows:
    counted = ["flow"] if "flow" in table else [c.name for c in titles.CLASSES if c.name in table]
    table, carriageway = _one_carriageway(table, options)
    table, lane = _lanes(table)
    place = _located(table, options, listed)
    flow = np.full(len(table), np.nan)
    if counted:
        flow = np.sum([table.numbers(name, whole=True, unit="台") for name in counted], axis=0)
    is_counted = bool(np.isfinite(flow).any())
    speed, imputed, is_placed = (
        _speeds(table, options, place),
        _imputed(table),
        np.isfinite(place.km),
    )
    if not is_placed.any():
        table.require(next(name for name in ("position", "from", "to") if name in table))
        raise table.upload.error(Message("There are no rows of data."))
    flow[imputed] = speed[imputed] = np.nan
    columns = Columns(*clock_seconds(table, options.date_order), place.km, lane, flow, speed)
    return Rows(
        columns if is_placed.all() else columns.where(is_placed),
        flow_per_s=titles.flow_per_s(table, counted[0], options) if is_counted else None,
        stamp_share="time" in table
        and bool(re.search("end|終了", squeezed(table.columns["time"].title))),
        carriageway=carriageway or place.carriageway,
        direction=place.direction,
        notes=[
            *place.notes,
            *imputed_note(imputed & is_placed),
            *([] if is_counted else [_no_flow_note(table)]),
        ],
    )


def imputed_note(imputed: Mask) -> list[Message]:
    count = int(imputed.sum())
    return [Message("Imputed rows were left out: %(count)s.", count=count)] if count else []


def _no_flow_note(table: Table) -> Message:
    if not table.passed_over:
        return Message("No flow was read, only speeds.")
    return Message(
        "No flow was read, only speeds. These columns were passed over: %(names)s. "
        "If one holds the flow, call it flow_vph or volume.",
        names=", ".join(title[:40] for title in table.passed_over[:20]),
    )


def _one_carriageway(table: Table, options: ReadOptions) -> tuple[Table, str]:
    if "carriageway" not in table:
        return table, ""
    names = table.distinct("carriageway")
    name = choose_carriageway(table.upload, names, options)
    return table.where(table.matches("carriageway", re.escape(name))), name


def _lanes(table: Table) -> tuple[Table, Indices]:
    """A row for all lanes together makes the lanes' own rows needless."""
    if "lane" in table:
        totals = table.matches("lane", _ALL_LANES)
        if not totals.any():
            cells = table.columns["lane"]
            return table, np.unique(cells.texts, return_inverse=True)[1][cells.codes]
        table = table.where(totals)
    return table, np.zeros(len(table), dtype=np.intp)


def _located(table: Table, options: ReadOptions, listed: Listed) -> Located:
    is_timed = "travel time" in table
    names = [name for name in ("station", "segment", "segment name") if name in table]
    if has_ends(table) and ("position" not in table or is_timed):
        return between_ends(table, options)
    if "position" in table:
        km = stations.posts_km(table, options)
        place = Located(km, np.full(len(km), np.nan), notes=blank_note(km))
    elif names and not listed.segments and (listed.posts or "station" in names):
        km, notes = stations.look_up(table, listed.posts, names[0])
        if listed.is_whole and notes:
            row = int(np.isnan(km).argmax())
            raise table.error(row, names[0], stations.unknown(table.texts(names[0])[row]))
        place = Located(km, np.full(len(km), np.nan), notes=notes)
    elif names:
        place = segments.look_up(table, listed.segments, options)
    else:
        raise missing_columns(table.upload, ["km"])
    if is_timed and "length" in table:
        return replace(place, length_km=lengths_km(table, options))
    return place


def _speeds(table: Table, options: ReadOptions, place: Located) -> Series:
    """From the speed, and where that is missing or names no unit, from the travel time."""
    is_timed = "travel time" in table and np.isfinite(place.length_km).any()
    speed_kmh = np.full(len(table), np.nan)
    if "speed" in table and (not is_timed or titles.speed_unit(table, options)):
        speed_kmh = table.numbers("speed", unit="km/h|mph") * titles.kmh_per_unit(table, options)
    elif not is_timed:
        raise table.upload.error(
            Message("Travel times need each section’s length, or its from and to posts.")
        )
    if is_timed and (np.isnan(speed_kmh).any() or titles.is_npmrds(table)):
        hours = titles.hours_per_unit(table) * table.numbers("travel time", unit="s|min|秒|分")
        # The check names a time of zero or less as the fault that it is.
        timed_kmh = np.where(hours < 1e-9, hours.clip(max=0), place.length_km / hours.clip(1e-9))
        # NPMRDS rounds its speeds, and its “average_speed” is a historical one.
        is_better = np.isnan(speed_kmh) | (titles.is_npmrds(table) & np.isfinite(timed_kmh))
        speed_kmh = np.where(is_better, timed_kmh, speed_kmh)
    return speed_kmh


def _imputed(table: Table) -> Mask:
    imputed = table.matches("imputed", _YES) if "imputed" in table else np.zeros(len(table), bool)
    if "observed" in table:
        imputed |= table.matches("observed", r"0([.,]0*)? ?%?|false|no")
    if "confidence" in table:
        # INRIX scores a reference speed 10, a historical one 20, and a measured one 30.
        imputed |= table.matches("confidence", r"[12]0([.,]0*)?")
    return imputed
