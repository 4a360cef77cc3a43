"""Laying an import over a set, a block at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from sqlalchemy.orm import Session

from app.base.files.clocks import DAY_MIN
from app.measuring.detectors import blocks, hours
from app.measuring.detectors.formats.mixing import check_one_road
from app.measuring.detectors.formats.summary import count_replaced
from app.measuring.detectors.tables import SetRow
from models.detectors.readings import Readings


@dataclass(frozen=True, eq=False)
class Merged:
    """One block's cells of an import, as they were and as they are."""

    number: int
    before: Readings
    after: Readings
    replaced: int
    has_changed: bool


def merge(session: Session, row: SetRow, new: Readings) -> Iterator[Merged]:
    """`new` is on the set's intervals. Call `hours.sum_up` afterwards."""
    # A few shared intervals, as on the night when stations move, say nothing of the road.
    enough = min(new.steps_in(DAY_MIN), len(new.starts_min) / 2)
    for number, part in blocks.split(new):
        stored = blocks.trimmed(blocks.load(session, row, number))
        records = hours.records_of(session, row, *part.starts_min[[0, -1]].tolist())
        held = hours.laid_over(stored, row, records)
        blocks.check_posts(np.union1d(held.km, part.km))
        merged = blocks.overlaid(stored, part) if len(stored.km) else part
        shared = np.intersect1d(held.starts_min, part.starts_min)
        if len(shared) >= enough and not np.isin(part.km, held.km).all():
            both = blocks.overlaid(
                *(one.during(np.isin(one.starts_min, shared)) for one in (held, part))
            )
            check_one_road(blocks.trimmed(both), {row.id: held.km})
        before, after = (
            blocks.on_grid(each, part.starts_min, part.km).without(~part.present)
            for each in (held, merged)
        )
        if has_changed := blocks.digest(before) != blocks.digest(after):
            blocks.save(session, row, number, merged)
            hours.revise(session, row, number, merged, partial(hours.covered, row, readings=part))
        yield Merged(number, before, after, count_replaced(before, after), has_changed)
