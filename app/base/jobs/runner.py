"""Each server process runs the jobs that are due. There is nothing else to start."""

import logging
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress

from sqlalchemy.exc import SQLAlchemyError

from app.base.context import Context
from app.base.db.messages import message_as_json, refusal_from_json
from app.base.jobs import leases
from app.base.jobs.kinds import Job, JobKind
from app.base.jobs.processes import Ended, JobProcess
from app.base.jobs.queue import state_of
from app.base.jobs.tables import JobRow
from models.errors import Message

_LOOK_EVERY_S = 1
_PLACES_IN_A_LANE = 2
_log = logging.getLogger("peakshift")


class Runner:
    def __init__(self, context: Context, kinds: Iterable[JobKind]) -> None:
        self.kinds = {kind.name: kind for kind in kinds}
        self._context = context
        self._watchers: set[threading.Thread] = set()
        self._running: list[JobKind] = []
        self._lock = threading.Lock()
        self._stop = threading.Event()
        self._ticker = threading.Thread(target=self._tick, name="jobs", daemon=True)

    def start(self) -> None:
        self._ticker.start()

    def close(self) -> None:
        """Running jobs are cut short, and left for the next worker."""
        self._stop.set()
        if self._ticker.is_alive():
            self._ticker.join()
        self._join()

    def look(self) -> None:
        """Start what is due, without waiting for the next tick."""
        with self._lock, suppress(SQLAlchemyError):
            while not self._stop.is_set() and (job := leases.claim(self._context, self._free())):
                watcher = threading.Thread(target=self._watch, args=(job,), daemon=True)
                self._watchers.add(watcher)
                self._running.append(self.kinds[job.kind])
                watcher.start()

    def run_due(self) -> None:
        """Returns when nothing is due or running here."""
        self.look()
        self._join()

    def wait_for(self, job_id: str, most_s: float) -> None:
        """Any worker may be the one that runs it."""
        self.wait_until(lambda: self.has_ended(job_id), most_s)

    def wait_until(self, is_so: Callable[[], bool], most_s: float) -> None:
        deadline, pause_s = time.monotonic() + most_s, 0.01
        self.look()
        while not is_so() and time.monotonic() < deadline:
            time.sleep(pause_s := min(1.5 * pause_s, 0.25))

    def has_ended(self, job_id: str) -> bool:
        self.look()
        with self._context.database.read() as session:
            return state_of(session.get(JobRow, job_id)) in ("done", "failed")

    def _free(self) -> list[JobKind]:
        taken = [kind.lane for kind in self._running]
        return [k for k in self.kinds.values() if taken.count(k.lane) < _PLACES_IN_A_LANE]

    def _join(self) -> None:
        while True:
            with self._lock:
                watcher = next(iter(self._watchers), None)
            if watcher is None:
                return
            watcher.join()

    def _tick(self) -> None:
        while not self._stop.wait(_LOOK_EVERY_S):
            self.look()
            JobProcess.end_idle()

    def _watch(self, job: Job) -> None:
        try:
            # If the database is away, the lease runs out and the job is taken up again.
            with suppress(SQLAlchemyError, leases.LeaseLostError):
                self._run(self.kinds[job.kind], job)
        finally:
            with self._lock:
                self._running.remove(self.kinds[job.kind])
            self.look()
            with self._lock:
                self._watchers.remove(threading.current_thread())

    def _run(self, kind: JobKind, job: Job) -> None:
        process, ended = JobProcess.take(kind), None
        try:
            process.begin(self._context, kind, job)
            ended = self._follow(process, job)
        except (EOFError, ConnectionError):
            _log.error("The process of a job died: %s", kind.name)
        finally:
            process.put_back(kind) if ended and not ended.is_swollen else process.end()
        if ended is None:
            leases.give_up(self._context, job, is_blameless=self._stop.is_set())
        elif ended.fault:
            _log.error("A job failed: %s\n%s", kind.name, ended.fault)
            leases.finish(self._context, job, kind, leases.interrupted())
        else:
            outcome = refusal_from_json(ended.refusal) if ended.refusal else ended.again_at
            leases.finish(self._context, job, kind, outcome)

    def _follow(self, process: JobProcess, job: Job) -> Ended | None:
        """Pass on its progress and renew its lease, until it ends or the server does."""
        news: dict[str, object] = {}
        renewed_s, renew_every_s = time.monotonic(), self._context.settings.job_lease_seconds / 4
        while not self._stop.is_set():
            match process.news(0.2):
                case Ended() as ended:
                    return ended
                case Message() as progress:
                    news = {"progress": message_as_json(progress)}
            if time.monotonic() - renewed_s >= (1 if news else renew_every_s):
                # A busy database is no reason to stop working.
                with suppress(SQLAlchemyError), self._context.database.write() as session:
                    leases.hold(self._context, session, job, **news)
                news, renewed_s = {}, time.monotonic()
        return None
