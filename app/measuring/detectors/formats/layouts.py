"""Which columns of a table of readings to read, judging by its header."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from app.base.files.headers import Header
from app.base.files.part_names import check_none_left_out
from app.base.files.reader import Progress, missing_columns, read_table
from app.base.files.table import Table
from app.base.files.titles import Column
from app.base.files.upload import Upload
from app.base.files.wide import Wide
from app.measuring.detectors.formats import titles
from app.measuring.detectors.formats.heads import Head, first_of_each, header_in, titled
from app.measuring.detectors.formats.notes import listing
from app.measuring.detectors.formats.part_columns import (
    NAMED_PARTS,
    PARTS,
    Measure,
    measure_of,
    needed,
)
from app.measuring.detectors.formats.wide_titles import wide_forms
from models.errors import InputError, Message

_QUANTITIES = {"speed", "flow", "travel time"}
_TIMES = {column.name for column in titles.TIMES}
_PLACES = {column.name for column in titles.PLACES}


@dataclass(frozen=True)
class Layout:
    header: Header
    wide: Sequence[Wide]

    @property
    def is_placed(self) -> bool:
        return bool(self.header.names & _PLACES)

    def read(self, upload: Upload, progress: Progress | None) -> tuple[Table, dict[Measure, str]]:
        """The table, and the name of the column that holds each measure."""
        names, parts = self.header.names, self._parts(upload)
        if "value" in names and not names & _QUANTITIES and self.header.spread:
            # Beside columns of bare hours or stations, a total is theirs and not a row's.
            parts = {}
        whole = {Measure(name): name for name in ("flow", "speed") if name in names}
        if "speed" in names and self._is_of_running_lane(parts):
            whole[Measure("speed", "走行")] = whole.pop(Measure("speed"))
        taken = needed([*parts, *whole])
        has_speed = any(measure.quantity == "speed" for measure in taken)
        if not (has_speed or names & {"speed", "travel time"} or ("value" in names and not taken)):
            raise _no_speed(upload, self.header, [parts[m] for m in parts if m.quantity == "speed"])
        unused = {m: title for m, title in parts.items() if m not in taken or m in whole}
        # Under a title over several columns, a part that is not asked for could pass for the whole.
        asked = {m: t for m, t in parts.items() if m not in unused or self._is_stacked}
        own = {measure: f"part {n}" for n, measure in enumerate(asked)}
        columns = [titled(own[measure], title) for measure, title in asked.items()]
        table = read_table(upload, [*self._columns(), *columns], wide=self.wide, progress=progress)
        added = [title for m, title in parts.items() if m in taken and m.quantity == "flow"]
        if added and Measure("flow") not in taken:
            check_none_left_out(table, added, parts.values())
        if counts := [title for m, title in unused.items() if m.quantity == "flow"]:
            has_flow = any(measure.quantity == "flow" for measure in taken)
            upload.note_for_all(_unused_note(listing(counts), has_flow))
        return table, {m: name for m, name in (own | whole).items() if m in taken}

    @property
    def _is_stacked(self) -> bool:
        return self.header.end - self.header.top > 1

    def _columns(self) -> list[Column]:
        """What marks the header is required, so that a cover sheet is not taken for the table."""
        names = self.header.names
        needless = {"lanes"} if not (self._counts_per_lane or "lane" in names) else set()
        needless |= {"flow per lane"} if "flow" in names else set()
        needless |= {"value"} if names & _QUANTITIES else set()
        needless |= {"item"} if "value" not in names or names & _QUANTITIES else set()
        marks = names & (_QUANTITIES | _TIMES | {"value"})
        columns = [
            replace(column, required=column.name in marks)
            for column in titles.READINGS
            if column.name not in needless
        ]
        return first_of_each(columns, self.header, ("road", "station name", "item"))

    @property
    def _counts_per_lane(self) -> bool:
        flows = [self.header.titles[place] for place in self.header.fitting.get("flow", [])]
        return "flow per lane" in self.header.names or any(map(titles.is_per_lane, flows))

    def _is_of_running_lane(self, parts: Collection[Measure]) -> bool:
        """走行速度 means “travelling speed”, but beside 追越速度 it is that of the lane 走行."""
        own = [self.header.titles[place] for place in self.header.fitting.get("speed", [])]
        spread = self.header.spread.places.get("speed", {}) if self.header.spread else {}
        own += [rest for each in spread.values() for _, rest in each]
        lanes = {measure.lane for measure in parts if measure.quantity == "speed"} - {""}
        return own[0].startswith("走行") and bool(lanes) and "走行" not in lanes

    def _parts(self, upload: Upload) -> dict[Measure, str]:
        spread = self.header.spread.places.get("parts", {}) if self.header.spread else {}
        found = [self.header.titles[place] for place in self.header.fitting.get("parts", [])]
        found += [rest for _, rest in max(spread.values(), key=len, default=[])]
        parts: dict[Measure, str] = {}
        for title in found:
            measure = measure_of(title)
            is_doubled = measure and parts.setdefault(measure, title) != title
            if measure and is_doubled and measure.quantity not in self.header.names:
                raise upload.could_both_be(measure.quantity, parts[measure], title)
        return parts


def layout_of(heads: Sequence[Head], stations: Collection[str] = ()) -> Layout | None:
    """None unless the file holds readings. `stations` are names that may stand in its titles."""
    header = header_in(heads, (*titles.READINGS, PARTS), _has_readings)
    is_long = header and header.names & _PLACES and header.names & {"time", "hour"}
    wide = wide_forms(stations)
    if header and is_long and header.names & {"speed", "travel time", "value"}:
        wide = [form for form in wide if form.name == "carriageway"]
        if not any(map(wide[0].split, header.titles)):
            return Layout(header, ())
    spread = header_in(heads, (*titles.READINGS, NAMED_PARTS), _has_readings, wide)
    if spread and spread.spread:
        return Layout(spread, [form for form in wide if form.name == spread.spread.name])
    return Layout(header, ()) if header else None


def _has_readings(header: Header) -> bool:
    """A station file may well have a date and a total, but no time of day."""
    names = header.names
    is_timed = names & {"time", "hour"} or (names & _TIMES and header.spread)
    return bool(names & _QUANTITIES or (names & {"parts", "value"} and is_timed))


def _no_speed(upload: Upload, header: Header, partial: list[str]) -> InputError:
    if not partial:
        # A title such as "speed (0.1 km/h)" looks like a part's, but names no measure.
        parts = (header.titles[place] for place in header.fitting.get("parts", []))
        unknown = [*header.unread, *(title for title in parts if not measure_of(title))]
        return missing_columns(upload, ["speed"], unknown)
    reason = Message(
        "It has speeds only for part of the traffic: %(names)s. Add the others, or the total.",
        names=listing(partial),
    )
    return upload.error(reason)


def _unused_note(names: str, has_flow: bool) -> Message:
    if has_flow:
        return Message("The total was read, and not its parts: %(names)s.", names=names)
    return Message(
        "These count only part of the traffic, and were not taken for the flow: %(names)s.",
        names=names,
    )
