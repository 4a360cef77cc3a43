"""A set's latest imports, each with what it replaced."""

import io
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import delete, insert, select
from sqlalchemy.orm import Session

from app.base.db.base import Document
from app.measuring.detectors import blocks
from app.measuring.detectors.tables import PastImportRow, ReplacedRow, SetRow, StationsRow
from models.detectors.readings import Readings

KEPT_IMPORTS = 10
Marks = NDArray[np.uint32]


def past_imports(session: Session, set_id: str) -> Sequence[PastImportRow]:
    """The latest first."""
    query = select(PastImportRow).filter_by(set_id=set_id).order_by(PastImportRow.number.desc())
    return session.scalars(query).all()


def make_latest(session: Session, entry: PastImportRow) -> None:
    """Until now its number was 0. The oldest is forgotten."""
    *earlier, _ = past_imports(session, entry.set_id)
    for old in earlier[KEPT_IMPORTS - 1 :]:
        session.delete(old)
    entry.number = earlier[0].number + 1 if earlier else 1


def marks_of(readings: Readings) -> Marks:
    """Half a reading's size is enough to tell later whether it still stands. 0 is a gap."""
    return np.asarray((blocks.hashes(readings) | 1).astype(np.uint32) * readings.present)


def keep(session: Session, import_id: str, number: int, before: Readings, marks: Marks) -> None:
    """`marks` are of what the import wrote, on the grid of `before`."""
    key, data = {"import_id": import_id, "number": number}, io.BytesIO()
    for array in (before.starts_min, before.km, marks):
        np.save(data, array)
    data.write(blocks.packed(blocks.trimmed(before)))
    session.execute(delete(ReplacedRow).filter_by(**key))
    session.execute(insert(ReplacedRow), key | {"arrays": data.getvalue()})


def kept(
    session: Session, row: SetRow, import_id: str, number: int
) -> tuple[Readings, Marks] | None:
    query = select(ReplacedRow.arrays).filter_by(import_id=import_id, number=number)
    if not (arrays := session.scalar(query)):
        return None
    data = io.BytesIO(arrays)
    starts_min, km, marks = (np.load(data) for _ in range(3))
    return blocks.on_grid(blocks.unpacked(row, data.read()), starts_min, km), marks


def settings_of(session: Session, row: SetRow) -> Document:
    """What an import may change besides readings."""
    table = session.get(StationsRow, row.id)
    return {
        "heading": row.summary["heading"],
        "direction": row.summary["direction"],
        "is_imported": row.summary["is_imported"],
        "table": {"posts": table.posts if table else {}, "sites": table.sites if table else {}},
    }
