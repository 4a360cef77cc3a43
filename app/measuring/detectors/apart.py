"""Reading files in a process of its own. A thread would hold Python's lock and stall drivers."""

import os
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from loky.backend import get_context

from app.base.files.upload import Upload
from app.base.problems import Problem
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import Found, read_detectors
from models.errors import InputError, Message

_QUIET_S = 5


class _Refusal(NamedTuple):
    message: Message
    field: str


def read_apart(
    uploads: Sequence[Upload], options: ReadOptions, report: Callable[[int], None]
) -> Found:
    """`report` is told the rows read so far, at least every few seconds."""
    processes: Any = get_context("loky")
    ours, theirs = processes.Pipe()
    process = processes.Process(target=_read, args=(theirs,), daemon=True)
    process.start()
    theirs.close()
    rows = 0
    try:
        ours.send((uploads, options))
        while True:
            match ours.recv() if ours.poll(_QUIET_S) else 0:
                case Found() as found:
                    return found
                case _Refusal(message, field):
                    raise InputError(message.template, field=field, **message.values)
                case more:
                    report(rows := rows + more)
    except (EOFError, ConnectionError):
        raise interrupted() from None
    finally:
        ours.close()
        process.terminate()
        process.join()


def interrupted() -> Problem:
    return Problem("The import was interrupted. Please import again.", status=503)


def _read(parent: Connection) -> None:
    if hasattr(os, "nice"):
        os.nice(10)
    uploads, options = parent.recv()
    try:
        parent.send(read_detectors(uploads, options, parent.send))
    except InputError as error:
        parent.send(_Refusal(error.message, error.field))
