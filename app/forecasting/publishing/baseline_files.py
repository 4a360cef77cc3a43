"""Baselines for many dates, from a file. Its columns tell which form it holds."""

import datetime as dt
import re
from collections import defaultdict

import numpy as np

from app.base.files.part_names import with_parts_told
from app.base.files.reader import suggesting
from app.base.files.spelling import squeezed
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.baselines import BaselineSpec, QueueBaseline, TravelTimes
from app.forecasting.publishing import announcement_files, demand_files, file_rows
from app.forecasting.publishing.demand_files import MEASURES
from app.forecasting.publishing.drafts import draft_of
from app.forecasting.publishing.queue_files import MOST_POINTS, read_queue_lengths
from app.forecasting.publishing.schemas import FileOptions
from app.forecasting.slot_files.averages import mean_of, slots_to_average
from app.forecasting.slot_files.choices import one_part, one_road
from app.forecasting.slot_files.columns import passing_over, read_slot_table, renamed, with_measure
from app.forecasting.slot_files.measures import check_speeds, travel_minutes
from app.forecasting.slot_files.places import entries_of, rows_through
from app.forecasting.slot_files.series import check_one_series
from app.forecasting.slot_files.slots import rows_by_slot
from models.errors import InputError, Message

MOST_DATES = 400
_COLUMNS = (*announcement_files.COLUMNS, demand_files.DEMAND)


def read_baselines(
    corridor: Corridor, upload: Upload, options: FileOptions
) -> dict[dt.date, BaselineSpec]:
    """What was assumed or passed over is noted on the upload."""
    table = read_slot_table(corridor, upload, options.sheet, _COLUMNS, MEASURES, *demand_files.WIDE)
    if len(table) > MOST_DATES * MOST_POINTS:
        raise upload.error(_too_many_dates())
    # Only travel times have an entry.
    table = with_measure(table, "minutes" if "entry" in table or options.entry else "")
    table = announcement_files.with_spans_parted(demand_files.with_directions_apart(table))
    table = _without_asides(table)
    forms = [name for name in MEASURES if name in table]
    is_announced = "end" in table and forms[:1] in (["peak_km"], ["queue_km"])
    if not is_announced and forms not in (["queue_km"], ["minutes"], ["demand_vph"]):
        raise upload.error(_no_form(table))
    if "place" in table:
        is_head = is_announced and "head" not in table
        table = renamed(table, "place", "head") if is_head else passing_over(table, "place")
    if forms == ["demand_vph"] and {"time", "start", "end"} & {*table.columns} == {"end"}:
        table = renamed(table, "end", "time")
    if forms == ["demand_vph"]:
        table = with_parts_told(table)
    table = _chosen_rows(corridor, table, forms[0], options)
    check_one_series(corridor, table)
    if is_announced:
        queues = announcement_files.read_announcements(corridor, table, forms[0], options)
    else:
        queues = _series(corridor, table, forms[0], options)
    by_date = defaultdict[dt.date, dict[str, QueueBaseline]](dict)
    for (date, bottleneck), queue in queues.items():
        by_date[date][bottleneck] = queue
    if len(by_date) > MOST_DATES:
        raise upload.error(_too_many_dates())
    return {date: draft_of(corridor, each) for date, each in by_date.items()}


def _without_asides(table: Table) -> Table:
    """Beside another measure, a bare count or number of seconds only describes its row."""
    for name, titles in (("demand_vph", "count|vehicles|台数"), ("minutes", "seconds")):
        is_aside = name in table and re.fullmatch(titles, squeezed(table.columns[name].title))
        if is_aside and sum(each in table for each in MEASURES) > 1:
            table = passing_over(table, name)
    return table


def _no_form(table: Table) -> Message:
    reason = Message(
        "It needs exactly one of the columns queue_km, minutes and demand_vph, or an "
        "announcement’s start, peak_time, peak_km and end. See the sample files."
    )
    return suggesting(reason, table.passed_over)


def _chosen_rows(corridor: Corridor, table: Table, form: str, options: FileOptions) -> Table:
    if options.entry and form != "minutes":
        raise InputError("Only travel times have an entry. Leave this option out.", field="entry")
    if options.lane and form == "demand_vph":
        raise InputError("Demand is that of all lanes. Leave this option out.", field="lane")
    table = file_rows.rows_of_heads(corridor, one_road(corridor, table, options), options)
    if form == "minutes":
        table = rows_through(corridor, table, "entry", options.entry)
    return table if form == "demand_vph" else one_part(table, options.lane)


def _series(
    corridor: Corridor, table: Table, form: str, options: FileOptions
) -> dict[tuple[dt.date, str], QueueBaseline]:
    """For the forms that give a queue in many rows."""
    owners = np.array(file_rows.bottlenecks_of(corridor, table, options))
    queues: dict[tuple[dt.date, str], QueueBaseline] = {}
    for bottleneck in dict.fromkeys(owners.tolist()):
        own = table.where(owners == bottleneck)
        if form == "queue_km":
            found = read_queue_lengths(corridor, own)
        elif form == "minutes":
            found = _travel_times(corridor, own, options.entry, bottleneck)
        else:
            found = demand_files.read_demand(corridor, own, bottleneck)
        queues |= {(date, bottleneck): queue for date, queue in found.items()}
    return queues


def _too_many_dates() -> Message:
    return Message("One file can hold at most %(limit)s dates.", limit=MOST_DATES)


def _travel_times(
    corridor: Corridor, table: Table, entry: str, bottleneck: str
) -> dict[dt.date, QueueBaseline]:
    table.require("minutes")
    minutes, entries = travel_minutes(table), _entries(corridor, table, entry, bottleneck)
    distances = {
        each: corridor.model.link(bottleneck).entry_distance_km(each) for each in set(entries)
    }
    check_speeds(table, minutes, [distances[each] for each in entries])
    slots, first_entries = (
        [*slots_to_average(corridor, table, entries).values()],
        dict[dt.date, str](),
    )
    if not minutes.all() and len(slots) > len({(slot.date, slot.index) for slot in slots}):
        # In a mean, it would pass unseen.
        reason = Message("No trip takes no time. If nothing was measured, remove the row.")
        raise table.error(int(minutes.argmin()), "minutes", reason)
    for row, slot in enumerate(slots):
        if first_entries.setdefault(slot.date, entries[row]) != entries[row]:
            reason = Message("A date’s baseline can have only one entry. Choose the entry.")
            raise table.error(row, "entry", reason)
    return {
        date: QueueBaseline(
            travel_times=TravelTimes(
                entry=first_entries[date], minutes=[mean_of(minutes, rows) or 0 for rows in day]
            )
        )
        for date, day in rows_by_slot(corridor, table, slots).items()
    }


def _entries(corridor: Corridor, table: Table, chosen: str, bottleneck: str) -> list[str]:
    entries, before = entries_of(corridor, table, chosen), corridor.model.link(bottleneck).entries
    for row, entry in enumerate(entries):
        if entry not in before:
            reason = Message(
                "%(entry)s is past the bottleneck %(name)s.",
                entry=corridor.names[entry],
                name=corridor.bottleneck_names[bottleneck],
            )
            if "entry" in table:
                raise table.error(row, "entry", reason)
            raise InputError(reason.template, field="entry", **reason.values)
    return entries
