"""Imports that outlast a request. Their progress is in the database, for any worker to show."""

import datetime as dt
import logging
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, cast

from sqlalchemy import exc, or_, update

from app.base.context import Context
from app.base.db.base import Document, insert_if_absent
from app.base.fields import check_id
from app.base.files.upload import Upload
from app.base.problems import Problem
from app.forecasting.corridors.service import new_stamp
from app.measuring.detectors.apart import interrupted, read_apart
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.schemas import ImportReply
from app.measuring.detectors.store import add_readings, zone_for
from app.measuring.detectors.tables import ImportRow
from models.errors import InputError, Message

State = Literal["running", "done", "failed"]

_GIVEN_UP_AFTER = dt.timedelta(minutes=2)
_REPORT_EVERY_S = 1
_places = threading.Semaphore(2)
_log = logging.getLogger("peakshift")


@dataclass(frozen=True)
class Progress:
    state: State
    rows: int
    changed: bool
    notes: list[Message]
    error: Problem | None

    def reply(self) -> ImportReply:
        notes, error = [str(note) for note in self.notes], str(self.error) if self.error else None
        return ImportReply(
            state=self.state, rows=self.rows, changed=self.changed, notes=notes, error=error
        )


def start_import(
    context: Context, set_id: str, uploads: Sequence[Upload], options: ReadOptions
) -> threading.Thread:
    """Join the thread to wait for the end. A set has one import at a time."""
    options = options.model_copy(update={"timezone": zone_for(context, set_id, options.timezone)})
    if not _places.acquire(blocking=False):
        raise Problem("Other imports are running. Please try again in a moment.", status=503)
    try:
        job = _Job(context, set_id, _claim(context, set_id))
        thread = threading.Thread(target=job.run, args=(uploads, options), daemon=True)
        thread.start()
    except BaseException:
        _places.release()
        raise
    return thread


def progress_of(context: Context, set_id: str) -> Progress | None:
    with context.database.read() as session:
        row = session.get(ImportRow, check_id(set_id, "set"))
    if row is None:
        return None
    if row.state == "running" and row.seen_at < context.now() - _GIVEN_UP_AFTER:
        return Progress("failed", row.rows, False, [], interrupted())
    error = None
    if fault := row.outcome.get("error"):
        reason = _from_json(fault["message"])
        error = Problem("%(reason)s", status=fault["status"], field=fault["field"], reason=reason)
    notes = [_from_json(note) for note in row.outcome.get("notes", [])]
    return Progress(
        cast(State, row.state), row.rows, row.outcome.get("changed", False), notes, error
    )


def _claim(context: Context, set_id: str) -> str:
    ticket, now = new_stamp(), context.now()
    fresh = {"ticket": ticket, "state": "running", "rows": 0, "outcome": {}, "seen_at": now}
    is_over = or_(ImportRow.state != "running", ImportRow.seen_at < now - _GIVEN_UP_AFTER)
    with context.database.write() as session:
        insert_if_absent(session, ImportRow, set_id=set_id, **fresh)
        session.execute(update(ImportRow).filter_by(set_id=set_id).where(is_over).values(fresh))
        if session.get_one(ImportRow, set_id).ticket != ticket:
            raise Problem("An import into this set is still running.", status=409, field="set")
    return ticket


@dataclass
class _Job:
    context: Context
    set_id: str
    ticket: str
    reported_s: float = 0

    def run(self, uploads: Sequence[Upload], options: ReadOptions) -> None:
        try:
            found = read_apart(uploads, options, self._report)
            changed = add_readings(
                self.context, self.set_id, options.timezone or "", found.readings
            )
            outcome = {"changed": changed, "notes": [_as_json(note) for note in found.notes[:50]]}
            self._note(state="done", rows=found.rows, outcome=outcome)
        except (InputError, Problem) as error:
            self._fail(error)
        except Exception:
            _log.exception("An import of detector files failed")
            self._fail(interrupted())
        finally:
            _places.release()

    def _report(self, rows: int) -> None:
        if time.monotonic() - self.reported_s >= _REPORT_EVERY_S:
            self.reported_s = time.monotonic()
            # A busy database is no reason to stop reading.
            with suppress(exc.OperationalError, exc.TimeoutError):
                self._note(rows=rows)

    def _fail(self, error: InputError | Problem) -> None:
        status = error.status if isinstance(error, Problem) else 422
        fault = {"message": _as_json(error.message), "field": error.field, "status": status}
        self._note(state="failed", outcome={"error": fault})

    def _note(self, **values: object) -> None:
        own = update(ImportRow).filter_by(set_id=self.set_id, ticket=self.ticket)
        with self.context.database.write() as session:
            session.execute(own.values(seen_at=self.context.now(), **values))


def _as_json(message: Message) -> Document:
    """Kept untranslated, since whoever asks later may read another language."""

    def plain(value: object) -> object:
        if isinstance(value, Message):
            return _as_json(value)
        return value if isinstance(value, int) else str(value)

    return {
        "template": message.template,
        "values": {k: plain(v) for k, v in message.values.items()},
    }


def _from_json(document: dict[str, Any]) -> Message:
    values = {k: _from_json(v) if isinstance(v, dict) else v for k, v in document["values"].items()}
    return Message(document["template"], **values)
