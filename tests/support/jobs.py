"""Jobs for tests. They run in other processes, which find them by name."""

import datetime as dt
import os
import time
from pathlib import Path

from app.base.access import audit
from app.base.jobs.kinds import JobKind
from app.base.problems import Problem
from models.errors import Message

LABEL = Message("A test")


def _note(context, job):
    with context.database.write() as session:
        audit.log(context, session, "test.ran", None, Message("%(reason)s", reason=job.subject))


def _note_hourly(context, job):
    _note(context, job)
    return context.now() + dt.timedelta(hours=1)


def _note_when_told(context, job):
    """The subject is a folder. The job says there that it has begun, and waits for "go"."""
    folder = Path(job.subject)
    (folder / f"begun-{os.getpid()}").touch()
    while not (folder / "go").exists():
        time.sleep(0.02)
    _note(context, job)


def _refuse(context, job):
    raise Problem("There is no such key.", status=404)


def _die(context, job):
    os._exit(1)


NOTE = JobKind("note", LABEL, _note, is_quick=True)
HOURLY = JobKind("hourly", LABEL, _note_hourly)
GATED = JobKind("gated", LABEL, _note_when_told)
REFUSING = JobKind("refusing", LABEL, _refuse, retry=dt.timedelta(minutes=1))
DYING = JobKind("dying", LABEL, _die)
KINDS = NOTE, HOURLY, GATED, REFUSING, DYING


def wait_until(is_so, most_s=120):
    deadline = time.monotonic() + most_s
    while not (found := is_so()):
        assert time.monotonic() < deadline, "It did not happen."
        time.sleep(0.02)
    return found
