"""A set's readings as CSV that imports again."""

from collections.abc import Iterator

import numpy as np

from app.base.context import Context
from app.measuring.detectors import spans
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.schemas import Dates
from app.measuring.detectors.store import row_of
from app.measuring.detectors.tables import SetRow
from models.arrays import Series

_LINES_A_PIECE = 5000


def export_readings(context: Context, set_id: str, dates: Dates) -> Iterator[bytes]:
    """A missing set is refused at once. The readings are read as they are sent."""
    with context.database.read() as session:
        row = row_of(session, set_id)
        span_min = spans.minutes_of(row, dates)
        return _pieces(context, row, spans.numbers(session, row, *span_min), span_min)


def _pieces(
    context: Context, row: SetRow, numbers: list[int], span_min: tuple[int, int]
) -> Iterator[bytes]:
    heading, calendar = row.summary["heading"], Calendar(row.timezone)
    yield b"time,km,flow_vph,speed_kmh" + (b",direction\n" if heading else b"\n")
    ending = f",{heading}\n" if heading else "\n"
    for number in numbers:
        # A slow download must not hold a transaction open.
        with context.database.read() as session:
            part = spans.block(session, row_of(session, row.id), number, *span_min)
        present, lines = part.present, list[str]()
        for n, start_min in enumerate(part.starts_min.tolist()):
            time, own = calendar.moment(start_min).isoformat(), present[n]
            values = _texts(part.flow_vph[n, own]), _texts(part.speed_kmh[n, own])
            cells = zip(part.km[own].tolist(), *values, strict=True)
            lines += (f"{time},{km},{flow},{speed}{ending}" for km, flow, speed in cells)
            if len(lines) > _LINES_A_PIECE or n + 1 == len(present):
                yield "".join(lines).encode()
                lines.clear()


def _texts(values: Series) -> list[str]:
    """The fewest digits that give the stored value back."""
    texts: list[str] = values.astype(np.float32).astype(str).tolist()
    return ["" if text == "nan" else text.removesuffix(".0") for text in texts]
