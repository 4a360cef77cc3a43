"""Which of a file's rows are this corridor's."""

import re
from typing import Annotated

from pydantic import Field

from app.base.fields import EARLIEST_DATE, LATEST_DATE, Schema
from app.base.files import choosing, part_names
from app.base.files.directions import are_opposite, direction_in
from app.base.files.reader import missing_times
from app.base.files.spelling import listed, squeezed, tidy
from app.base.files.stamps import with_dates_told
from app.base.files.table import Table
from app.base.files.times import is_date
from app.base.files.years import with_years
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.slot_files.columns import time_column
from models.errors import InputError, Message

_ROAD_NUMBER = re.compile(r"[AM]\d{1,3}", re.IGNORECASE)
_Choice = Annotated[str, Field(max_length=200)]


class RoadChoices(Schema):
    direction: _Choice = Field(default="", description="Read only the rows with this direction.")
    route: _Choice = Field(default="", description="Read only the rows of this route or road.")
    sheet: _Choice = Field(default="", description="Read only this sheet, or this file of a zip.")


class RowChoices(RoadChoices):
    entry: _Choice = Field(
        default="",
        description="For travel times, if the file names no entry. A baseline takes only its rows.",
    )
    head: _Choice = Field(default="", description="Read only the rows with this queue head.")
    lane: _Choice = Field(default="", description="Read only the rows of this lane.")
    year: int | None = Field(
        default=None,
        ge=EARLIEST_DATE.year,
        le=LATEST_DATE.year,
        description="The first date's, where dates have no year.",
    )


def one_road(corridor: Corridor, table: Table, choices: RowChoices) -> Table:
    """The rows of one route and direction, with whole dates."""
    names = table.sheet_names
    if "route" not in table and len(names) > 1 and any(map(_ROAD_NUMBER.fullmatch, names)):
        table = table.with_sheets_as("route", lambda source: source.name)
    table = choosing.with_roads_told(table, "route")
    # A corridor may follow several routes. Rows that name its places are checked by those.
    is_placed = "entry" in table or ("head" in table and len(corridor.bottleneck_names) > 1)
    if choices.route or not is_placed:
        table, _ = choosing.one_of(table, "route", choices.route)
    table = choosing.with_directions_from(table, "direction", "lane", "class")
    table, direction = choosing.one_direction(table, choices.direction)
    own = direction_in(f"{corridor.spec.name.en or ''} {corridor.spec.name.ja or ''}")
    if not choices.direction and are_opposite(direction, own):
        raise InputError(
            "The file is of “%(found)s”, but the corridor’s name says “%(own)s”. "
            "If the file is right, give its direction.",
            field="direction",
            found=direction,
            own=own,
        )
    return _dated(table, choices.year)


def one_part(table: Table, lane: str) -> Table:
    """For times and lengths, which do not add up: the rows for all traffic, or one lane's."""
    table = table if lane else totals_only(table, "lane")
    table, _ = choosing.one_of(totals_only(table, "class"), "lane", lane)
    if "class" in table and len(found := table.distinct("class")) > 1:
        reason = Message(
            "Keep the rows of one vehicle class. It has: %(names)s.", names=listed(found)
        )
        raise table.upload.error(reason)
    return table


def totals_only(table: Table, name: str) -> Table:
    """Rows for all lanes or classes together win over those of the parts."""
    if name not in table:
        return table
    if not (is_total := table.columns[name].reworded(squeezed).matches(part_names.TOTAL)).any():
        return table
    totals = table.where(is_total)
    if not is_total.all():
        choosing.note_choice(
            table, name, totals.distinct(name), table.where(~is_total).distinct(name)
        )
    return totals.without(name)


def _dated(table: Table, year: int | None) -> Table:
    """A sheet or a file for each day may have the date only in its name."""
    has_dates = "date" in table or any(map(is_date, table.distinct(time_column(table))[-20:]))
    if not has_dates and all(is_date(tidy(name)) for name in table.sheet_names):
        table = table.with_sheets_as("date", lambda source: source.name)
    elif not has_dates and "date" not in (table := with_dates_told(table)):
        raise missing_times(table)
    return with_years(table, "date" if "date" in table else time_column(table), year)
