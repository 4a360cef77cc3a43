"""Undoing an import. What later imports, batches and removals did stays."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.problems import Problem
from app.measuring.detectors import blocks, hours, import_log, store
from app.measuring.detectors.import_log import KEPT_IMPORTS, marks_of
from app.measuring.detectors.schemas import PastImport
from app.measuring.detectors.tables import PastImportRow, ReplacedRow, SetRow, StationsRow
from models.arrays import Mask
from models.detectors.readings import Readings
from models.errors import Message


def list_imports(context: Context, set_id: str) -> list[PastImport]:
    with context.database.read() as session:
        entries = import_log.past_imports(session, store.row_of(session, set_id).id)
        return [_described(entry) for entry in entries]


def get_import(context: Context, set_id: str, import_id: str) -> PastImport:
    with context.database.read() as session:
        return _described(_with_later(session, store.row_of(session, set_id), import_id)[0])


def undo_import(context: Context, set_id: str, import_id: str) -> PastImport:
    """Safe to repeat."""
    with context.database.write() as session:
        row = store.row_of(session, set_id, lock=True)
        entry, later = _with_later(session, row, import_id)
        if entry.undone_at:
            return _described(entry)
        numbers = session.scalars(select(ReplacedRow.number).filter_by(import_id=entry.id)).all()
        undone = sum(_undo_block(session, row, number, entry, later) for number in numbers)
        session.execute(delete(ReplacedRow).filter_by(import_id=entry.id))
        _undo_settings(session, row, entry, later)
        entry.undone_at, entry.summary = context.now(), entry.summary | {"undone": undone}
        hours.sum_up(session, row)
        described = _described(entry)
        store.changed(context, session, row, described.first_date, described.last_date)
        done = Message(
            "Undid an import into “%(name)s”, of %(first)s to %(last)s.",
            name=set_id,
            first=described.first_date,
            last=described.last_date,
        )
        audit.log(context, session, "detectors.undone", None, done)
        return described


def _described(entry: PastImportRow) -> PastImport:
    return PastImport(id=entry.id, at=entry.at, undone_at=entry.undone_at, **entry.summary)


def _with_later(
    session: Session, row: SetRow, import_id: str
) -> tuple[PastImportRow, list[PastImportRow]]:
    """The import, and those after it that still stand, in their order."""
    entries = import_log.past_imports(session, row.id)[::-1]
    for place, entry in enumerate(entries):
        if entry.id == import_id:
            return entry, [each for each in entries[place + 1 :] if not each.undone_at]
    raise Problem(
        "The set has no such import. Its last %(count)s can be undone.",
        status=404,
        field="import",
        count=KEPT_IMPORTS,
    )


def _undo_block(
    session: Session, row: SetRow, number: int, entry: PastImportRow, later: Sequence[PastImportRow]
) -> int:
    """Returns how many of the import's readings were still there."""
    if not (own := import_log.kept(session, row, entry.id, number)):
        return 0
    before, marks = own
    for other in later:
        if theirs := import_log.kept(session, row, other.id, number):
            # Undoing that one must not bring this one's readings back.
            their_before, their_marks = theirs
            mended = _put_back(their_before, before, _standing(their_before, before, marks))
            import_log.keep(session, other.id, number, mended, their_marks)
            written = replace(their_before, speed_kmh=np.where(their_marks, 1.0, np.nan))
            marks = marks * ~blocks.on_grid(written, before.starts_min, before.km).present
    stored = blocks.load(session, row, number)
    cells = _standing(stored, before, marks)
    restored = blocks.trimmed(_put_back(stored, before, cells))
    blocks.save(session, row, number, restored)
    hours.revise(session, row, number, restored)
    return int(cells.sum())


def _standing(readings: Readings, grid: Readings, marks: import_log.Marks) -> Mask:
    """The cells of `grid` in which `readings` has just what was marked."""
    found = marks_of(blocks.on_grid(readings, grid.starts_min, grid.km))
    return np.asarray((marks > 0) & (found == marks))


def _put_back(readings: Readings, before: Readings, cells: Mask) -> Readings:
    """`cells` are on the grid of `before`, and `readings` has each of them."""
    rows, columns = np.nonzero(cells)
    place = (
        readings.starts_min.searchsorted(before.starts_min[rows]),
        readings.km.searchsorted(before.km[columns]),
    )
    flow, speed = readings.flow_vph.copy(), readings.speed_kmh.copy()
    flow[place], speed[place] = before.flow_vph[cells], before.speed_kmh[cells]
    return replace(readings, flow_vph=flow, speed_kmh=speed)


def _undo_settings(
    session: Session, row: SetRow, entry: PastImportRow, later: Sequence[PastImportRow]
) -> None:
    """A later import may rest on them, so they are then put back when that one is undone."""
    now = later[0].settings["before"] if later else import_log.settings_of(session, row)
    before, after = entry.settings["before"], entry.settings["after"]
    restored = {name: before[name] if now[name] == after[name] else now[name] for name in now}
    if later:
        later[0].settings = later[0].settings | {"before": restored}
    else:
        session.merge(StationsRow(set_id=row.id, **restored.pop("table")))
        row.summary = row.summary | restored
    entry.settings = {}
