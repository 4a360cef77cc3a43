"""Imports are jobs, so they outlast their request and even their server."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, cast

from sqlalchemy.orm import Session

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
from app.measuring.detectors.formats.listed import Listed
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import Found, read_detectors
from app.measuring.detectors.hours import posts_of
from app.measuring.detectors.schemas import ImportReply
from app.measuring.detectors.station_table import load_stations, put_stations, stations_of
from app.measuring.detectors.store import add_readings, zone_for
from app.measuring.detectors.tables import ImportRow, SetRow
from models.arrays import Series
from models.errors import InputError, Message

State = Literal["running", "done", "failed"]
# Beyond either end of a set. A slip of units or of sets goes further, and a new station seldom.
_FAR_KM = 5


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
    context: Context,
    set_id: str,
    uploads: Sequence[Upload],
    options: ReadOptions,
    far_posts: bool = False,
) -> str:
    """Returns the job's id. A set has one import at a time."""
    options = options.model_copy(update={"timezone": zone_for(context, set_id, options.timezone)})
    arguments = {
        "options": options.model_dump(mode="json"),
        "far_posts": far_posts,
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
    if row is None:
        return None
    error = refusal_from_json(row.outcome["error"]) if "error" in row.outcome else None
    notes = [message_from_json(note) for note in row.outcome.get("notes", [])]
    return Progress(
        cast(State, row.state), row.rows, row.outcome.get("changed", False), notes, error
    )


def store_found(
    context: Context,
    set_id: str,
    zone: str,
    found: Found,
    listed: Listed,
    files: Sequence[str],
    far_posts: bool,
) -> tuple[bool, list[Message]]:
    """Readings and station table together. Returns whether readings changed, and what was lost."""

    def prepare(session: Session, row: SetRow) -> None:
        if not far_posts:
            _check_near(session, row, found.readings.km)
        put_stations(context, session, set_id, listed)

    notes: list[Message] = []
    has_changed = add_readings(
        context, set_id, zone, found.readings, notes, found.heading, files, prepare
    )
    return has_changed, notes


def _check_near(session: Session, row: SetRow, km: Series) -> None:
    known = [*posts_of(session, row), *stations_of(session, row.id).posts.values()]
    if known and max(min(known) - km[0], km[-1] - max(known)) > _FAR_KM:
        raise InputError(
            "These files have stations from %(low)s to %(high)s km, but the set’s are from "
            "%(first)s to %(last)s km. Check the set and the unit of the positions. "
            "If they do belong to this road, confirm the far posts.",
            field="far_posts",
            low=f"{km[0]:g}",
            high=f"{km[-1]:g}",
            first=f"{min(known):g}",
            last=f"{max(known):g}",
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
        zone, names = options.timezone or "", [upload.name for upload in uploads]
        far_posts = job.arguments["far_posts"]
        changed, losses = store_found(context, job.subject, zone, found, listed, names, far_posts)
        notes = [message_as_json(note) for note in (*found.notes, *losses)]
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
