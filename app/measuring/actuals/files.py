"""Actual travel times, from a file."""

import datetime as dt
from collections import defaultdict
from dataclasses import replace
from functools import partial

from app.base.context import Context
from app.base.files.choosing import one_of
from app.base.files.reader import Column, missing_columns
from app.base.files.spelling import BadCell, listed
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import corridor_named
from app.forecasting.publishing.heads import bottlenecks_named, place_of
from app.forecasting.slot_files import measures, places
from app.forecasting.slot_files.averages import mean_of, slots_to_average
from app.forecasting.slot_files.choices import one_part, one_road
from app.forecasting.slot_files.columns import (
    read_slot_table,
    renamed,
    time_column,
    with_measure,
)
from app.forecasting.slot_files.series import check_one_series
from app.forecasting.slot_files.titles import MINUTES
from app.measuring.actuals.schemas import Actuals, ActualsOptions, StoredActuals
from app.measuring.actuals.service import DatedActuals, not_yet, store_actuals
from models.arrays import Series
from models.errors import InputError, Message

_COLUMNS = (
    replace(MINUTES, preferred=f"(?!予測|baseline){MINUTES.preferred}|actual.*|実績.*"),
    Column(
        "exit",
        "exit(ic)?|(流出|出口|降りる)ic|出口|destination(ic)?|to(ic)?|(到着|終点)(ic|地)?|目的地",
        required=False,
        preferred="exitic|(流出|出口|降りる)ic|出口",
    ),
)


def import_actuals(
    context: Context, corridor_id: str, upload: Upload, options: ActualsOptions
) -> list[tuple[Actuals, StoredActuals]]:
    """Store a file's. What was read, passed over and replaced is noted on the upload."""
    found = read_actuals(corridor_named(context, corridor_id), upload, options, context.now())
    stored = store_actuals(context, corridor_id, found)
    if dates := sorted({each.date for each in stored if each.replaced}):
        upload.note(Message("Earlier actuals were replaced for %(dates)s.", dates=listed(dates, 5)))
    return [(actuals, each) for (_, actuals), each in zip(found, stored, strict=True)]


def read_actuals(
    corridor: Corridor, upload: Upload, options: ActualsOptions, now: dt.datetime
) -> DatedActuals:
    """Slots may be missing or empty. No trip takes no time, so 0 means "not measured" too."""
    table = _chosen_rows(corridor, upload, options)
    check_one_series(corridor, table)
    _check_no_forecast(table)
    is_measured = measures.travel_minutes(table) > 0
    if not is_measured.any():
        raise upload.error(Message("There are no rows of data."))
    if unmeasured := int((~is_measured).sum()):
        upload.note(Message("Rows without a travel time: %(count)s.", count=unmeasured))
    gaps, table = table.where(~is_measured), table.where(is_measured)
    minutes, trips = measures.travel_minutes(table), _trips(corridor, table, options)
    lengths_km = {trip: _length_km(corridor, *trip) for trip in set(trips)}
    measures.check_speeds(table, minutes, [lengths_km[trip] for trip in trips])
    queue = measures.queue_lengths_km(table) if "queue_km" in table else None

    rows = defaultdict[tuple[dt.date, tuple[str, str]], dict[int, list[int]]](dict)
    for row, slot in slots_to_average(corridor, table, trips, gaps).items():
        if slot.start > now:
            raise table.error(row, time_column(table), not_yet(slot.date, slot.key))
        rows[slot.date, trips[row]].setdefault(slot.index, []).append(row)

    def by_slot(values: Series, date: dt.date, trip: tuple[str, str]) -> list[float | None]:
        own = rows[date, trip]
        return [mean_of(values, own.get(slot.index, [])) for slot in corridor.timetable(date).slots]

    return [
        (
            date,
            Actuals(
                entry=trip[0],
                exit=trip[1],
                minutes=by_slot(minutes, date, trip),
                queue_km=None if queue is None else by_slot(queue, date, trip),
            ),
        )
        for date, trip in sorted(rows)
    ]


def _check_no_forecast(table: Table) -> None:
    said = [
        table.columns["minutes"].title,
        *(table.distinct("series") if "series" in table else ()),
    ]
    if found := [t for t in said if t.lower().startswith(("予測", "forecast", "predicted"))]:
        reason = Message("“%(text)s” is a forecast. Give the measured times.", text=found[0][:40])
        raise table.upload.error(reason)


def _chosen_rows(corridor: Corridor, upload: Upload, options: ActualsOptions) -> Table:
    table = read_slot_table(corridor, upload, options.sheet, _COLUMNS, ("minutes",))
    table = with_measure(table, "minutes")
    if "exit" in table and table.matches("exit", r"\d.*[:時].*|").all():
        # Beside "from", "to" may be the slot's end.
        table = renamed(table, "exit", "end")
    if "minutes" not in table:
        raise missing_columns(upload, ["minutes"], table.passed_over)
    table = one_road(corridor, table, options)
    # With an exit, a head only says which queue the trip met.
    if options.head or not (options.exit or "exit" in table):
        table, _ = one_of(table, "head", options.head, key=place_of)
    table = _rows_of_entry(corridor, one_part(table, options.lane), options.entry)
    return places.rows_through(corridor, table, "exit", options.exit, _exit_named)


def _exit_named(corridor: Corridor, text: str) -> str:
    """An interchange comes before a bottleneck of the same name. What names neither stays."""
    if text in corridor.exit_names:
        return text
    if (stop := places.stop_named(corridor, text)) in corridor.names:
        return stop
    heads = {exit: corridor.exit_names[exit] for exit in corridor.model.bottleneck_exits}
    fitting = bottlenecks_named(heads, text)
    return fitting[0] if len(fitting) == 1 else text


def _known_exit(corridor: Corridor, text: str) -> str:
    if (exit := _exit_named(corridor, text)) in corridor.exit_names:
        return exit
    raise BadCell(
        "“%(text)s” is none of the interchanges or bottlenecks: %(known)s.",
        text=text[:40],
        known=", ".join(corridor.exit_names),
    )


def _rows_of_entry(corridor: Corridor, table: Table, chosen: str) -> Table:
    """The option stands in for a column. It picks rows only where some are of other roads."""
    is_own = "entry" in table and table.columns["entry"].is_own_column
    found = (
        {places.stop_named(corridor, text) for text in table.distinct("entry")} if is_own else set()
    )
    if {places.stop_named(corridor, chosen)} < found <= {*corridor.names}:
        table.upload.note(Message("The file names each row’s entry, so all entries were read."))
        return table
    return places.rows_through(corridor, table, "entry", chosen)


def _length_km(corridor: Corridor, entry: str, exit: str) -> float:
    return abs(corridor.model.exits_km[exit] - corridor.model.posts_km[entry])


def _trips(corridor: Corridor, table: Table, options: ActualsOptions) -> list[tuple[str, str]]:
    """Each row's entry and exit."""
    if "entry" not in table and not options.entry:
        raise InputError("The file has no entry column, so choose the entry.", field="entry")
    entries, exits = (
        table.values(name, partial(named, corridor)) if name in table else [chosen] * len(table)
        for name, named, chosen in (
            ("entry", places.interchange_named, places.stop_named(corridor, options.entry)),
            ("exit", _known_exit, _exit_named(corridor, options.exit)),
        )
    )
    given, trips = list(zip(entries, exits, strict=True)), {}
    for trip in dict.fromkeys(given):
        try:
            trips[trip] = corridor.trip_ends(*trip)
        except InputError as error:
            if error.field in table:
                raise table.error(given.index(trip), error.field, error.message) from None
            raise
    return [trips[trip] for trip in given]
