"""Ask the database for corridors' versions, once for all the requests that are waiting."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

from sqlalchemy import bindparam, select
from sqlalchemy.exc import SQLAlchemyError

from app.base.db.engine import Database
from app.forecasting.corridors.tables import CorridorRow

_VERSIONS = select(CorridorRow.id, CorridorRow.version).where(
    CorridorRow.id.in_(bindparam("ids", expanding=True))
)
_Waiter = tuple[str, "asyncio.Future[str | None]"]


class VersionReader:
    """A request only joins a query that has not begun, so it never gets an earlier version."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="versions")
        self._lock = threading.Lock()
        self._waiting: dict[asyncio.AbstractEventLoop, list[_Waiter]] = {}

    def current(self, corridor_id: str) -> "asyncio.Future[str | None]":
        """None if there is no such corridor, or the database does not answer."""
        loop = asyncio.get_running_loop()
        answer: asyncio.Future[str | None] = loop.create_future()
        with self._lock:
            if loop not in self._waiting:
                self._waiting[loop] = []
                # A turn of the loop later, by when the requests that came together have joined.
                loop.call_soon(self._thread.submit, self._query, loop)
            self._waiting[loop].append((corridor_id, answer))
        return answer

    def _query(self, loop: asyncio.AbstractEventLoop) -> None:
        with self._lock:
            waiters = self._waiting.pop(loop)
        versions: dict[str, str] = {}
        try:
            with self._database.engine.connect() as connection:
                ids = list({corridor_id for corridor_id, _ in waiters})
                versions = dict(connection.execute(_VERSIONS, {"ids": ids}).all())
        except SQLAlchemyError:
            pass  # Each request then goes the long way, which reports the failure.
        finally:
            loop.call_soon_threadsafe(_answer, waiters, versions)


def _answer(waiters: list[_Waiter], versions: dict[str, str]) -> None:
    for corridor_id, answer in waiters:
        if not answer.done():
            answer.set_result(versions.get(corridor_id))
