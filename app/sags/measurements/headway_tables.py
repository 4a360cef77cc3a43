"""Headways that are measured already: a row for each, and what other layouts share with that."""

import re
from collections import Counter

import numpy as np

from app.base.files.quantities import unit_around
from app.base.files.spelling import listed, squeezed
from app.base.files.table import Table
from app.base.files.titles import SECONDS, unit_in, words_of
from app.sags import limits
from app.sags.columns import rows_named
from app.sags.measurements import records
from app.sags.measurements.clocks import seconds
from app.sags.measurements.measured import Grid, GridOptions, Measured
from app.sags.measurements.plausibility import check_alike, check_given_headways
from models.arrays import Series
from models.errors import InputError, Message
from models.sags.cleaning import resampled

_LONGEST_HEADWAY_S = 3600
TIME_HEADWAY = re.compile(r"(?<!space )(?<!distance )headway|thw|車頭時間")
_OTHER_MEASURES = re.compile(
    r"(space|distance) headway|\b(spacing|gap)s? (in )?(m|ft)\b|車[間頭](距離|間隔)"
)
# Nobody gives headways in minutes or hours, so such a word in a title means something else.
_UNITS = {spellings: size_s for spellings, size_s in SECONDS.items() if size_s <= 1}


def long_headways(table: Table, axis: str, options: GridOptions) -> Measured:
    """Records that share no even grid are interpolated to one."""
    records.refuse_unused(
        options, "frame_rate_hz", *["direction"] * (options.direction in records.SENSES)
    )
    warnings: list[Message] = []
    table, is_in_lane = records.on_one_road(table, options)
    table = table.where(is_in_lane)
    # NGSIM and highD write 0 where no vehicle is ahead.
    if (is_none := table.matches("headway_s", r"(0|-1)([.,]0*)?")).any():
        named = rows_named(table, is_none)
        warnings.append(Message("Rows passed over, as no vehicle is ahead: %(rows)s.", rows=named))
        table = table.where(~is_none)
    if not len(table):
        raise InputError("There are no rows of data.")
    at = records.values_along(table, axis, options, warnings)
    headways_s = headways_in(table, ["headway_s"], is_titled=True)[0]
    runs = {
        n[:100]: rows
        for n, rows in records.rows_by_vehicle(table, at + headways_s).items()
        if len(rows)
    }
    if not runs:
        table.require("headway_s")
        raise InputError("There are no rows of data.")
    for name, rows in runs.items():
        if len(np.unique(at[rows])) < len(rows):
            raise InputError("Run %(name)s has two headways at one place or time.", name=name)
    along = np.unique(at[~np.isnan(at)])
    step = options.spacing_m if axis == "position_m" else options.time_step_s
    if not is_even(along):
        along = records.spaced(along[0], along[-1], step, len(runs))
        warnings.append(Message("The records were interpolated to steps of %(n)s.", n=f"{step:g}"))
    limits.check_cells(len(runs), len(along), "")
    matrix = np.array([resampled(at[rows], headways_s[rows], along) for rows in runs.values()])
    # A bare “headway” is as often a distance.
    is_time = squeezed(table.columns["headway_s"].title) != "headway"
    return measured_on(Grid(list(runs), axis, along, matrix), warnings, is_titled=is_time)


def measured_on(grid: Grid, warnings: list[Message], is_titled: bool) -> Measured:
    check_given_headways(grid.headways_s, warnings, is_titled)
    families = Counter(re.sub(r"[\W_]*\d+\W*$", "", name) for name in grid.names)
    if len(found := [family for family, runs in families.items() if runs > 1]) > 1:
        fact = Message(
            "The runs’ names fall into groups, which were pooled: %(names)s. "
            "If they are different courses or conditions, give each its own file.",
            names=listed(found),
        )
        warnings.append(fact)
    return Measured(grid, grid, warnings)


def headways_in(table: Table, names: list[str], is_titled: bool) -> Series:
    """A row for each of these columns."""
    headways_s = np.array([_in_seconds(table, name) for name in names])
    if not is_titled:
        check_alike(headways_s.T)
    if len(wrong := np.argwhere((headways_s <= 0) | (headways_s > _LONGEST_HEADWAY_S))):
        reason = Message(
            "A headway must be above zero, and under an hour. If it is in milliseconds, say so in "
            "the title. Leave the cell empty if it is missing."
        )
        raise table.error(int(wrong[0, 1]), names[wrong[0, 0]], reason)
    return headways_s


def _in_seconds(table: Table, name: str) -> Series:
    """NaN where nines stand for no vehicle ahead, as 99.9 and NGSIM's 9999.99 do."""
    title, source = table.columns[name].title, table.source_of(0)
    said = words_of(f"{title} {source.caption}")
    if (other := _OTHER_MEASURES.search(said)) and not TIME_HEADWAY.search(said):
        raise InputError("The caption speaks of “%(text)s”. Give time headways.", text=other[0])
    size_s = unit_in(title, _UNITS) or unit_around(source, _UNITS) or 1
    if size_s < 1:
        table.upload.note(Message("The headways are given in milliseconds."))
    headways_s = seconds(table, name, size_s)
    if (is_none := table.matches(name, r"99+([.,](9+0*|0+))?") & (headways_s >= 99)).any():
        table.upload.note(Message("Headways such as 99.9 or 999 were taken as missing."))
    return np.where(is_none, np.nan, headways_s)


def is_even(along: Series) -> bool:
    steps = np.diff(along)
    return len(steps) == 0 or bool(np.abs(steps - steps.mean()).max() < 0.01 * abs(steps.mean()))
