"""Jobs run in low-priority processes. A thread would hold Python's lock and stall drivers."""

import datetime as dt
import os
import threading
import traceback
from collections.abc import Callable
from contextlib import closing
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, ClassVar, NamedTuple

from loky.backend import get_context
from sqlalchemy import exc

from app.base.context import Context, system_clock
from app.base.db.base import Document
from app.base.db.messages import refusal_as_json
from app.base.jobs.kinds import Job, JobKind
from app.base.jobs.leases import FencedDatabase, LeaseLostError
from app.base.jobs.memory import this_process
from app.base.priority import give_way
from app.base.problems import Problem
from app.base.settings import Settings
from models.errors import InputError, Message

_IDLE_S = 600


class Ended(NamedTuple):
    """`fault` is a traceback: the job's own mistake, and not its input's."""

    again_at: dt.datetime | None = None
    refusal: Document | None = None
    fault: str | None = None
    is_swollen: bool = False


class _Order(NamedTuple):
    kind: JobKind
    job: Job
    settings: Settings
    secret_key: str
    now: dt.datetime


class JobProcess:
    """It serves one job after another, since starting one takes seconds."""

    _spare: ClassVar[dict[bool, list["JobProcess"]]] = {True: [], False: []}
    _spare_lock = threading.Lock()

    def __init__(self) -> None:
        processes: Any = get_context("loky")
        self._pipe, theirs = processes.Pipe()
        self._process = processes.Process(
            target=_serve, args=(theirs,), daemon=True, env={"OPENBLAS_NUM_THREADS": "1"}
        )
        self._process.start()
        theirs.close()
        self._idle_since = system_clock()

    @classmethod
    def take(cls, kind: JobKind) -> "JobProcess":
        with cls._spare_lock:
            spare = cls._spare[kind.is_quick]
            while spare:
                if (process := spare.pop())._process.is_alive():
                    return process
                process.end()
        return cls()

    def put_back(self, kind: JobKind) -> None:
        self._idle_since = system_clock()
        with self._spare_lock:
            self._spare[kind.is_quick].append(self)

    @classmethod
    def end_idle(cls, idle_s: float = _IDLE_S) -> None:
        """They hold the memory of their largest job."""
        since = system_clock() - dt.timedelta(seconds=idle_s)
        with cls._spare_lock:
            for spare in cls._spare.values():
                while spare and spare[0]._idle_since <= since:
                    spare.pop(0).end()

    def begin(self, context: Context, kind: JobKind, job: Job) -> None:
        self._pipe.send(_Order(kind, job, context.settings, context.secret_key, context.now()))

    def news(self, within_s: float) -> Ended | Message | None:
        """Raises `EOFError` or `ConnectionError` if the process has died."""
        return self._pipe.recv() if self._pipe.poll(within_s) else None

    def end(self) -> None:
        self._pipe.close()
        self._process.terminate()
        self._process.join()


def _serve(parent: Connection) -> None:
    give_way()
    this_process.runs_jobs = True
    orders: SimpleQueue[_Order] = SimpleQueue()
    threading.Thread(target=_listen, args=(parent, orders.put), daemon=True).start()
    while True:
        ended = _run(orders.get(), parent.send)
        parent.send(ended._replace(is_swollen=this_process.is_swollen))


def _listen(parent: Connection, take: Callable[[_Order], None]) -> None:
    """If the server is killed, its job stops with it, for another worker to take over."""
    try:
        while True:
            take(parent.recv())
    finally:
        os._exit(1)


def _run(order: _Order, report: Callable[[Message], None]) -> Ended:
    ahead = order.now - system_clock()
    database = FencedDatabase(order.settings.database_url)
    context = Context(
        order.settings,
        database,
        order.secret_key,
        lambda: system_clock() + ahead,
        order.job.actor,
        report,
    )
    database.holder = context, order.job
    try:
        with closing(database):
            return Ended(again_at=order.kind.run(context, order.job))
    except (InputError, Problem) as refusal:
        return Ended(refusal=refusal_as_json(refusal))
    except LeaseLostError:
        return Ended()
    except (exc.OperationalError, exc.TimeoutError) as error:
        return Ended(fault=type(error).__name__)
    except Exception:
        return Ended(fault=traceback.format_exc())
