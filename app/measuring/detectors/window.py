"""As much of a stored set as can be looked at all together."""

from sqlalchemy.orm import Session

from app.measuring.detectors import blocks, spans
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.tables import SetRow
from models.detectors.readings import Readings

# A year of 100 stations at five minutes.
_MOST_CELLS = 12_000_000


def latest_survey(session: Session, row: SetRow) -> Survey:
    """The latest blocks that fit, and at least one."""
    numbers = spans.numbers(session, row, 0, blocks.NO_END_MIN)
    parts, rows, km = list[Readings](), 0, set[float]()
    for number in reversed(numbers):
        part = spans.block(session, row, number)
        more_rows, km = rows + len(part.starts_min), km | {*part.km.tolist()}
        if rows and more_rows * len(km) > _MOST_CELLS:
            break
        parts, rows = [part, *parts], more_rows
    return Survey(blocks.joined(row, parts), row.timezone, is_cut=len(parts) < len(numbers))
