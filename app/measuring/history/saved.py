"""A corridor's history, taken up where it was last saved.

Each day has a key: a digest of its readings, its role in the calendar and the key of the day
before. What was saved under another key is learnt again, so no change has to be announced.
"""

import datetime as dt
import hashlib
from collections.abc import Sequence
from importlib.metadata import version
from itertools import takewhile

import numpy as np
from sqlalchemy import ColumnElement, Select, delete, select
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.base import Document
from app.base.problems import Problem
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.tables import CorridorRow
from app.measuring.detectors import store
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.ties import check_same_zone
from app.measuring.history import packing
from app.measuring.history.ends import corridor_ends_km
from app.measuring.history.source import StoredReadings, digests_by_date
from app.measuring.history.tables import LearntRow, Part
from models.errors import Message
from models.history.road import RoadHistory
from models.live.coefficients import Coefficients
from models.live.learning import Learner

# Raise it with any change to what is learnt, or to how that is packed. So does each release.
_METHOD = 1
_DAYS_A_ROW = 28
# Late readings mostly belong to these, so the correction can go back to each.
_UNSETTLED_DAYS = 3


class SavedHistory:
    """Reads only the blocks that have changed, and those that it has yet to learn from."""

    def __init__(self, context: Context, corridor: Corridor, set_id: str) -> None:
        self._context, self._owner = context, {"corridor_id": corridor.id, "set_id": set_id}
        calendar, source = Calendar.of(corridor.spec), StoredReadings(context, set_id)
        with context.database.read() as session:
            timezone = store.row_of(session, set_id).timezone
            versions = store.block_versions(session, set_id)
            saved = {row.number: row.about for row in session.scalars(self._rows("block"))}
        check_same_zone(timezone, corridor)
        self._blocks = {
            number: saved[number]
            if saved.get(number, {}).get("version") == own
            else source.described(number, own, calendar)
            for number, own in versions.items()
        }
        if not (digests := digests_by_date(self._blocks.values())):
            raise Problem(
                "The detector set “%(name)s” has no readings yet. "
                "Import a file, or connect a feed.",
                status=409,
                field="set",
                name=set_id,
            )
        km = np.unique(np.concatenate([block["km"] for block in self._blocks.values()]))
        ends_km = corridor_ends_km(km, corridor)
        self.history = RoadHistory(source, list(digests), calendar, ends_km)
        self._keys, key = [], repr((_METHOD, version("peakshift"), ends_km, calendar.slot_minutes))
        for digest, role in zip(digests.values(), self.history.roles, strict=True):
            text = f"{key} {digest} {role.date} {role.name}"
            self._keys.append(key := hashlib.blake2b(text.encode(), digest_size=8).hexdigest())
        self._recalled = self._recall()
        if self._blocks != saved:
            self._save("block", [self._row("block", *each) for each in self._blocks.items()])

    def learn(self, through: dt.date = dt.date.max) -> None:
        """From the days up to a date, for forecasts at any lead."""
        known, forecaster = self.history.known(through), self.history.forecaster(0)
        if known <= self._recalled:
            return
        for number in range(self._recalled // _DAYS_A_ROW, (known - 1) // _DAYS_A_ROW + 1):
            first, end = number * _DAYS_A_ROW, min((number + 1) * _DAYS_A_ROW, known)
            date = self.history.dates[max(first, self._recalled)]
            self._context.report(Message("Learning from the readings of %(date)s…", date=date))
            data = packing.packed_days(
                self.history.days(end)[first:], forecaster.learnt(first, end)
            )
            row = self._row("days", number, {"keys": self._keys[first:end]}, data)
            self._save("days", [row], LearntRow.number >= number, known=end)
        self._recalled = known

    def coefficients(self, through: dt.date) -> Coefficients:
        """Of the correction, from the days up to a date."""
        known, learner = self.history.known(through), Learner(self.history)
        done = self._resume(learner, known)
        for count in range(done + 1, known + 1):
            if count % _DAYS_A_ROW == 0 or count >= known - _UNSETTLED_DAYS:
                coefficients = learner.coefficients(self.history.dates[count - 1])
                about = {"key": self._keys[count - 1], "lessons": coefficients.as_json()}
                row = self._row("correction", count, about, packing.packed(learner.numbers))
                number = LearntRow.number
                is_passed = (number % _DAYS_A_ROW != 0) & (number < count - _UNSETTLED_DAYS)
                self._save("correction", [row], (number >= count) | is_passed, known=count)
        return learner.coefficients(through)

    def keep_concerns(self, about: Document) -> None:
        self._save("concerns", [self._row("concerns", 0, about)])

    def _recall(self) -> int:
        """How many days were saved as they still are."""
        forecaster, count = self.history.forecaster(0), 0
        with self._context.database.read() as session:
            for row in session.scalars(self._rows("days")):
                pairs = zip(row.about["keys"], self._keys[count:], strict=False)
                if same := len(list(takewhile(lambda pair: pair[0] == pair[1], pairs))):
                    days, learnt = packing.unpacked_days(row.arrays)
                    forecaster.recall(days[:same], learnt[:same])
                count += same
                if same < _DAYS_A_ROW:
                    break
        return count

    def _resume(self, learner: Learner, known: int) -> int:
        with self._context.database.read() as session:
            rows = self._rows("correction").where(LearntRow.number <= known)
            keys = rows.with_only_columns(LearntRow.number, LearntRow.about["key"].as_string())
            done = max(
                (n for n, key in session.execute(keys) if key == self._keys[n - 1]), default=0
            )
            row = session.scalar(rows.filter_by(number=done))
        # Another job may have saved it meanwhile.
        if not row or row.about["key"] != self._keys[done - 1]:
            return 0
        learner.resume(
            done, Coefficients.from_json(row.about["lessons"]), packing.unpacked(row.arrays)
        )
        return done

    def _rows(self, part: Part) -> Select[LearntRow]:
        return select(LearntRow).filter_by(**self._owner, part=part).order_by(LearntRow.number)

    def _row(self, part: Part, number: int, about: Document, arrays: bytes = b"") -> LearntRow:
        return LearntRow(**self._owner, part=part, number=number, about=about, arrays=arrays)

    def _save(
        self, part: Part, rows: Sequence[LearntRow], *replaced: ColumnElement[bool], known: int = 0
    ) -> None:
        """Not if the readings of the `known` days changed while they were being learnt from."""
        set_id = self._owner["set_id"]
        if known and not self._are_unchanged(self.history.dates[known - 1]):
            return
        with self._context.database.write() as session:
            if store.find_row(session, set_id, lock=True) and self._has_corridor(session):
                session.execute(
                    delete(LearntRow).filter_by(**self._owner, part=part).where(*replaced)
                )
                session.add_all(rows)

    def _has_corridor(self, session: Session) -> bool:
        return session.get(CorridorRow, self._owner["corridor_id"]) is not None

    def _are_unchanged(self, through: dt.date) -> bool:
        with self._context.database.read() as session:
            versions = store.block_versions(session, self._owner["set_id"])
        return all(
            versions.get(number) == block["version"]
            for number, block in self._blocks.items()
            if min(block["dates"], default="") <= through.isoformat()
        )
