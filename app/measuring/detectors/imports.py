"""Imports are jobs, so they outlast their request and even their server."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, cast

from app.base.context import Context
from app.base.db.base import Document
from app.base.db.messages import (
    message_as_json,
    message_from_json,
    refusal_as_json,
    refusal_from_json,
)
from app.base.fields import check_id
from app.base.files.upload import Upload
from app.base.jobs import queue
from app.base.jobs.kinds import Job, JobKind
from app.base.problems import Problem
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import read_detectors
from app.measuring.detectors.schemas import ImportReply
from app.measuring.detectors.station_table import load_stations, save_stations
from app.measuring.detectors.store import add_readings, zone_for
from app.measuring.detectors.tables import ImportRow
from models.errors import InputError, Message

State = Literal["running", "done", "failed"]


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
) -> str:
    """Returns the job's id. A set has one import at a time."""
    options = options.model_copy(update={"timezone": zone_for(context, set_id, options.timezone)})
    arguments = {
        "options": options.model_dump(mode="json"),
        "files": [[upload.name, upload.most_bytes] for upload in uploads],
    }
    files = {str(number): upload.data for number, upload in enumerate(uploads)}
    if job_id := queue.ask_with_files(context, IMPORT, set_id, arguments, files):
        return job_id
    raise Problem("An import into this set is still running.", status=409, field="set")


def progress_of(context: Context, set_id: str) -> Progress | None:
    with context.database.read() as session:
        row = session.get(ImportRow, check_id(set_id, "set"))
        job = queue.find_job(session, IMPORT, set_id)
    if job and job.error:
        return Progress("failed", 0, False, [], refusal_from_json(job.error))
    if job:
        rows = job.progress["values"]["count"] if job.progress else 0
        return Progress("running", rows, False, [], None)
    # Release 0.1.0 could leave one that was running for ever.
    if row is None or row.state == "running":
        return None
    error = refusal_from_json(row.outcome["error"]) if "error" in row.outcome else None
    notes = [message_from_json(note) for note in row.outcome.get("notes", [])]
    return Progress(
        cast(State, row.state), row.rows, row.outcome.get("changed", False), notes, error
    )


def _import(context: Context, job: Job) -> None:
    """A file that is refused is the import's outcome, and no failure of the job."""
    options, rows = ReadOptions.model_validate(job.arguments["options"]), 0
    uploads = [
        Upload(name, queue.file_of(context, job.id, str(number)), most_bytes)
        for number, (name, most_bytes) in enumerate(job.arguments["files"])
    ]

    def advance(more: int) -> None:
        nonlocal rows
        rows += more
        context.report(Message("Rows read so far: %(count)s", count=rows))

    outcome: Document
    try:
        listed = load_stations(context, job.subject)
        found = read_detectors(uploads, options, advance, listed)
        zone = options.timezone or ""
        changed = add_readings(
            context, job.subject, zone, found.readings, found.notes, found.heading
        )
        save_stations(context, job.subject, listed)
        notes = [message_as_json(note) for note in found.notes]
        state, rows, outcome = (
            "done",
            found.rows,
            {"changed": changed or job.has_written, "notes": notes},
        )
    except (InputError, Problem) as error:
        state, outcome = "failed", {"error": refusal_as_json(error)}
    with context.database.write() as session:
        values = {"state": state, "rows": rows, "outcome": outcome, "seen_at": context.now()}
        session.merge(ImportRow(set_id=job.subject, ticket=job.id, **values))


IMPORT = JobKind("import", Message("Importing into %(subject)s"), _import)
