"""Any table with a header, in English or Japanese, as a row for each time, place and part."""

from collections.abc import Mapping

import numpy as np

from app.base.files.merged import filled_down
from app.base.files.part_names import class_name, lane_name, with_parts_told, without_non_parts
from app.base.files.rows import without_totals
from app.base.files.table import Cells, Table
from app.measuring.detectors.formats.carriageways import one_carriageway
from app.measuring.detectors.formats.clocks import clocks_of
from app.measuring.detectors.formats.day_ends import with_day_ends
from app.measuring.detectors.formats.listed import Listed, plain
from app.measuring.detectors.formats.locating import located, part_of
from app.measuring.detectors.formats.measures import measured, with_items_apart
from app.measuring.detectors.formats.mixing import (
    check_no_unread_parts,
    groups_in,
)
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.part_columns import Measure
from app.measuring.detectors.formats.placing import keys_of
from app.measuring.detectors.formats.rows import Columns, Part, Rows
from app.measuring.detectors.formats.sections import Located
from app.measuring.detectors.formats.titles import OFF_THE_ROAD
from app.measuring.detectors.formats.units import Units
from models.arrays import Indices, Mask, Series
from models.errors import Message

_YES = "1|true|yes|y|t|有|あり"


def read_headed(
    table: Table, names: Mapping[Measure, str], options: ReadOptions, listed: Listed
) -> Rows:
    units, has_items = Units(table.upload, options), "value" in table and not names
    table = without_totals(_with_times_from(table), "date", "time", "hour")
    table, carriageway = one_carriageway(_without_ramps(_with_lanes_placed(table)), options)
    is_whole = not any(measure.lane or measure.vehicles for measure in names)
    table = without_non_parts(with_parts_told(table) if is_whole else table)
    if has_items:
        table, names = with_items_apart(table, units)
    place = located(table, units, listed, carriageway)
    if not (is_placed := np.isfinite(place.km)).any():
        raise table.upload.error(Message("No row has a position on the main road."))
    # A segment table that names the road and direction leaves no doubt that they are one.
    if not (listed.segments and place.carriageway):
        listed.groups |= groups_in(table, place.km)
    parts, part = _parts(table, place)
    found = measured(table, names, units, place.length_km, any(each.lane for each in parts))
    units.note()
    clocks, imputed = clocks_of(table, options.date_order, options.timezone), _imputed(table)
    note_imputed(table, imputed & is_placed)

    blocks = []
    for number, (lane, (flow, speed)) in enumerate(found.lanes.items()):
        # A station with fewer lanes than the table has columns for leaves those empty.
        keep = is_placed & (np.isfinite(flow) | np.isfinite(speed) | (not lane))
        flow[imputed] = speed[imputed] = np.nan
        own = part + number * len(parts)
        block = Columns(clocks.seconds, clocks.is_utc, place.km, own, flow, speed)
        if not (number or has_items):
            check_no_unread_parts(table, block)
        blocks.append(block if keep.all() else block.where(keep))
    columns = Columns.joined(blocks)
    if not len(columns.km):
        raise table.upload.error(Message("There are no rows of data."))
    rows = Rows(
        table.upload,
        _paired(columns) if has_items else columns,
        found.flow_per_s,
        stamp_share=clocks.are_ends,
        carriageway=place.carriageway or carriageway,
        direction=place.direction,
        parts=[_in_lane(each, lane) for lane in found.lanes for each in parts],
        unlisted=place.unlisted,
        has_more_lanes="lanes" in table and bool(table.matches("lanes", r"[2-9](\.0)?").all()),
    )
    return with_day_ends(rows, clocks.seconds[clocks.is_24], options)


def note_imputed(table: Table, imputed: Mask) -> None:
    if count := int(imputed.sum()):
        table.upload.note(Message("Imputed rows were left out: %(count)s.", count=count))


def _with_times_from(table: Table) -> Table:
    """“From” and “To” may be an interval's ends, and not a section's. A slot may be a mere name."""
    if "time" in table:
        return table
    if "from" in table and ":" in table.columns["from"].text(0):
        return table.with_columns({"time": table.columns["from"]}).without("from").without("to")
    if "slot" in table and "hour" not in table and ":" in table.columns["slot"].text(0):
        return table.with_columns({"time": table.columns["slot"]})
    return table


def _with_lanes_placed(table: Table) -> Table:
    """A station's place may stand only in the row of its first lane."""
    for name in filter(table.__contains__, ("position", "station") if "lane" in table else ()):
        if (is_blank := table.is_blank(name)).any():
            lanes = table.columns["lane"].codes
            if not np.isin(lanes[is_blank], lanes[~is_blank]).any():
                table = filled_down(table, name)
    return table


def _without_ramps(table: Table) -> Table:
    is_ramp = np.zeros(len(table), bool)
    for name in filter(table.__contains__, ("lane", "lane type")):
        is_ramp |= table.matches(name, OFF_THE_ROAD)
    if not is_ramp.any():
        return table
    table.upload.note_for_all(Message("Rows whose lane is a ramp were passed over."))
    if is_ramp.all():
        raise table.upload.error(Message("No row has a position on the main road."))
    return table.where(~is_ramp)


def _parts(table: Table, place: Located) -> tuple[list[Part], Indices]:
    """The parts that the rows are of, and each row's index among them."""
    nothing = Cells.blank(len(table))
    if "lane" in table and not table.is_blank("lane").all():
        cells = table.columns["lane"]
        lanes = [Part(lane_name(text)) for text in cells.texts]
    elif place.column:
        cells, is_detector = table.columns[place.column], place.column == "detector"
        lanes = [
            part_of(text, each._replace(is_detector=each.is_detector or is_detector))
            for text, each in zip(cells.texts, place.stations, strict=True)
        ]
    else:
        cells = table.columns.get("detector", nothing)
        lanes = [Part(plain(text), is_guess=bool(text)) for text in cells.texts]
    if "class" not in table or table.is_blank("class").all():
        return lanes, cells.codes.astype(np.intp)
    classes = table.columns["class"]
    _, firsts, codes = np.unique(
        cells.codes * np.intp(len(classes.texts)) + classes.codes,
        return_index=True,
        return_inverse=True,
    )
    return [
        lanes[cells.codes[n]]._replace(vehicles=class_name(classes.text(n))) for n in firsts
    ], codes


def _in_lane(part: Part, lane: str) -> Part:
    return Part(lane, part.vehicles) if lane else part


def _paired(columns: Columns) -> Columns:
    """Joins each row that has only a flow to the row that has its speed."""
    keys, has_flow = keys_of(columns), np.isfinite(columns.flow)
    flows, speeds = np.flatnonzero(has_flow), np.flatnonzero(~has_flow)
    speeds = speeds[np.argsort(np.isnan(columns.speed_kmh[speeds]), kind="stable")]
    _, given, taking = np.intersect1d(keys[flows], keys[speeds], return_indices=True)
    flow: Series = columns.flow.copy()
    flow[speeds[taking]] = flow[flows[given]]
    keep = np.isfinite(flow) | np.isfinite(columns.speed_kmh)
    keep[flows[given]] = False
    return columns._replace(flow=flow).where(keep) if keep.any() else columns


def _imputed(table: Table) -> Mask:
    imputed = table.matches("imputed", _YES) if "imputed" in table else np.zeros(len(table), bool)
    if "observed" in table:
        imputed |= table.matches("observed", r"0([.,]0*)? ?%?|false|no")
    if "confidence" in table:
        # INRIX scores a reference speed 10, a historical one 20, and a measured one 30.
        imputed |= table.matches("confidence", r"[12]0([.,]0*)?")
    return imputed
