"""Connections to PostgreSQL: direct or through a pooler, and never waiting on a stalled server."""

import math
import os
import time
from collections.abc import Callable
from contextlib import closing
from typing import Any, TypeVar

import psycopg
from psycopg.abc import PQGen
from psycopg.errors import ConnectionTimeout
from sqlalchemy import URL, Connection, Engine, create_engine, event, exc
from sqlalchemy.pool import ConnectionPoolEntry

_Result = TypeVar("_Result")
_KEPT_OPEN = 5
_REST_AFTER_STALL_S = 1


def postgresql_engine(url: URL, patience_s: int, connections: int) -> Engine:
    kept_open = min(connections, _KEPT_OPEN)
    engine = create_engine(
        url,
        pool_size=kept_open,
        max_overflow=connections - kept_open,
        pool_timeout=patience_s,
        hide_parameters=True,
        connect_args=_unless_given(url, patience_s),
    )
    watch = _StallWatch(patience_s)

    @event.listens_for(engine, "do_connect")
    def connect(
        _dialect: object, _record: object, _args: object, keywords: dict[str, Any]
    ) -> object:
        return watch.connect(keywords)

    @event.listens_for(engine, "connect")
    def configure(connection: "_WatchedConnection", record: ConnectionPoolEntry) -> None:
        record.info["each_transaction"] = _limit_lock_waits(connection, patience_s)

    @event.listens_for(engine, "checkout")
    def check(connection: "_WatchedConnection", *_: object) -> None:
        try:
            watch.ping(connection)
        except psycopg.Error:
            raise exc.InvalidatePoolError from None

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        if statement := connection.info.get("each_transaction"):
            connection.exec_driver_sql(statement)

    return engine


def _unless_given(url: URL, patience_s: int) -> dict[str, int]:
    """Our time limits, apart from those that the URL or libpq's environment sets."""
    limits = {
        "connect_timeout": patience_s,
        "tcp_user_timeout": 2000 * patience_s,
        "keepalives_idle": patience_s,
        "keepalives_interval": 2,
    }
    if os.environ.get("PGCONNECT_TIMEOUT"):
        del limits["connect_timeout"]
    return {name: value for name, value in limits.items() if name not in url.query}


def _limit_lock_waits(connection: "_WatchedConnection", patience_s: int) -> str | None:
    """Returns what each transaction must repeat, since behind a pooler a session keeps nothing."""
    found = connection.execute("SELECT pg_backend_pid(), current_setting('lock_timeout')")
    process_id, given_limit = found.fetchall()[0]
    # A pooler greets its clients with a process id of its own making.
    is_pooled = process_id != connection.info.backend_pid
    limit = f"lock_timeout = '{patience_s}s'" if given_limit == "0" else None
    if is_pooled:
        connection.prepare_threshold = None
    elif limit:
        connection.execute(f"SET {limit}")
    connection.commit()
    return f"SET LOCAL {limit}" if limit and is_pooled else None


class _WatchedConnection(psycopg.Connection[tuple[Any, ...]]):
    """Calls `on_silence`, which may raise, whenever the server has said nothing for `silence_s`."""

    silence_s: float
    on_silence: Callable[[], None]

    def wait(self, gen: PQGen[_Result], *args: Any, **keywords: Any) -> _Result:  # noqa: ANN401
        try:
            return super().wait(self._watched(gen), *args, **keywords)
        except ConnectionTimeout:
            self.close()
            raise

    def _watched(self, steps: PQGen[_Result]) -> PQGen[_Result]:
        heard_at = time.monotonic()
        try:
            awaited = next(steps)
            while True:
                ready = yield awaited
                if ready:
                    heard_at = time.monotonic()
                elif time.monotonic() - heard_at > self.silence_s:
                    self.on_silence()
                    heard_at = time.monotonic()
                awaited = steps.send(ready)
        except StopIteration as done:
            result: _Result = done.value
            return result


class _StallWatch:
    """A stalled server still acknowledges packets, so only its silence gives it away.

    A slow statement is silent too. It may go on for as long as a second connection gets answers.
    """

    def __init__(self, patience_s: int) -> None:
        self._patience_s = patience_s
        self._stalled_at = -math.inf

    def connect(self, keywords: dict[str, Any]) -> _WatchedConnection:
        # Or the requests that queued behind a stall would each wait it out again.
        if time.monotonic() - self._stalled_at < _REST_AFTER_STALL_S:
            raise ConnectionTimeout("The database has stalled.")
        try:
            connection = _WatchedConnection.connect(**keywords)
        except ConnectionTimeout:
            self._stalled_at = time.monotonic()
            raise
        # Longer than a lock is waited for.
        connection.silence_s = self._patience_s + 1
        connection.on_silence = lambda: self._ask_again(keywords)
        return connection

    def ping(self, connection: _WatchedConnection) -> None:
        usual = connection.silence_s, connection.on_silence
        connection.silence_s, connection.on_silence = self._patience_s, self._give_up
        connection.autocommit = True
        connection.execute("SELECT 1", prepare=False)
        connection.autocommit = False
        connection.silence_s, connection.on_silence = usual

    def _ask_again(self, keywords: dict[str, Any]) -> None:
        try:
            with closing(self.connect(keywords)) as second:
                self.ping(second)
        except ConnectionTimeout:
            raise
        except psycopg.OperationalError:
            pass  # A refusal, as for too many connections, is an answer.

    def _give_up(self) -> None:
        self._stalled_at = time.monotonic()
        raise ConnectionTimeout("The database has stalled.")
