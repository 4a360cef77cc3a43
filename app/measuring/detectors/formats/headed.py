"""Any table with a header, in English or Japanese: a row for each time, station and maybe lane."""

import re

import numpy as np

from app.base.files.reader import Progress, missing_columns, read_table
from app.base.files.spelling import squeezed
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.measuring.detectors.formats import stations, titles
from app.measuring.detectors.formats.clocks import clock_seconds
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.rows import Columns, Rows, choose_carriageway
from models.arrays import Indices, Mask, Series
from models.errors import Message

_ALL_LANES = "all|total|合計|計|全車線|断面"
_YES = "1|true|yes|y|t|有|あり"


def read_headed(
    upload: Upload, options: ReadOptions, posts: stations.Posts, progress: Progress | None
) -> Rows:
    table = read_table(upload, titles.READINGS, progress=progress)
    counted = ["flow"] if "flow" in table else [c.name for c in titles.CLASSES if c.name in table]
    if "position" not in table and "station" not in table:
        raise missing_columns(upload, ["km"])
    table, carriageway = _one_carriageway(table, options)
    table, lane = _lanes(table)
    km, notes = _posts(table, options, posts)
    flow = np.full(len(table), np.nan)
    if counted:
        flow = np.sum([table.numbers(name, whole=True, unit="台") for name in counted], axis=0)
    is_counted = bool(np.isfinite(flow).any())
    speed = table.numbers("speed", unit="km/h|mph") * titles.kmh_per_unit(table, options)
    imputed = _imputed(table)
    flow[imputed] = speed[imputed] = np.nan
    columns = Columns(*clock_seconds(table, options.date_order), km, lane, flow, speed)
    return Rows(
        columns.where(np.isfinite(km)) if notes else columns,
        flow_per_s=titles.flow_per_s(table, counted[0], options) if is_counted else None,
        times_are_ends="time" in table
        and bool(re.search("end|終了", squeezed(table.columns["time"].title))),
        carriageway=carriageway,
        notes=notes + imputed_note(imputed) + ([] if is_counted else [_no_flow_note(table)]),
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


def _posts(
    table: Table, options: ReadOptions, posts: stations.Posts
) -> tuple[Series, list[Message]]:
    if "position" not in table:
        return stations.look_up(table, posts)
    blank = table.is_blank("position")
    if blank.all():
        table.require("position")
    note = Message("Rows without a position were left out: %(count)s.", count=int(blank.sum()))
    return stations.posts_km(table, options), [note] if blank.any() else []


def _imputed(table: Table) -> Mask:
    imputed = table.matches("imputed", _YES) if "imputed" in table else np.zeros(len(table), bool)
    if "observed" in table:
        imputed |= table.matches("observed", r"0([.,]0*)? ?%?|false|no")
    return imputed
