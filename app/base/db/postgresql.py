"""Connections to PostgreSQL: direct or through a pooler, and never waiting on a stalled server."""

import math
import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from itertools import chain
from typing import Any, TypeVar, cast

import psycopg
from psycopg.abc import PQGen
from psycopg.errors import ConnectionTimeout
from sqlalchemy import URL, Connection, Engine, create_engine, event, exc
from sqlalchemy.pool import ConnectionPoolEntry

_Result = TypeVar("_Result")
_KEPT_OPEN = 5
_REST_AFTER_STALL_S = 1
# As long as PgBouncer lets a client wait for a server, by default.
_LONGEST_FULL_POOL_S = 120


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
    options = str(url.query.get("options", os.environ.get("PGOPTIONS", "")))

    @event.listens_for(engine, "do_connect")
    def connect(
        _dialect: object, _record: object, _args: object, keywords: dict[str, Any]
    ) -> object:
        return watch.connect(keywords)

    # Before SQLAlchemy's own first statements, which would wait on a full pool for minutes.
    @event.listens_for(engine, "connect", insert=True)
    def configure(connection: "_WatchedConnection", record: ConnectionPoolEntry) -> None:
        with watch.promptly(connection):
            record.info["each_transaction"] = _configure(connection, options, patience_s)

    @event.listens_for(engine, "checkout")
    def check(connection: "_WatchedConnection", *_: object) -> None:
        try:
            with watch.promptly(connection):
                connection.ping()
        except psycopg.Error:
            raise exc.InvalidatePoolError from None

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        if settings := connection.info.get("each_transaction"):
            calls = ", ".join(["set_config(%s, %s, true)"] * len(settings))
            with watch.promptly(cast(_WatchedConnection, connection.connection.driver_connection)):
                connection.exec_driver_sql(f"SELECT {calls}", tuple(chain(*settings.items())))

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


def _configure(
    connection: "_WatchedConnection", options: str, patience_s: int
) -> dict[str, str] | None:
    """Returns what each transaction must set, since behind a pooler a session keeps nothing."""
    found = connection.execute("SELECT pg_backend_pid(), current_setting('lock_timeout')")
    process_id, given_limit = found.fetchall()[0]
    # A pooler greets its clients with a process id of its own making.
    connection.is_pooled = process_id != connection.info.backend_pid
    limit = f"{patience_s}s" if given_limit == "0" else given_limit
    if connection.is_pooled:
        connection.prepare_threshold = None
    elif limit != given_limit:
        connection.execute(f"SET lock_timeout = '{limit}'")
    connection.commit()
    return {"lock_timeout": limit} | _settings_in(options) if connection.is_pooled else None


def _settings_in(options: str) -> dict[str, str]:
    """libpq's `-c name=value` and `--name=value`, in which a backslash keeps a space."""
    found = re.findall(r"(?:^|\s)(?:-c\s*|--)([\w.-]+)=((?:\\.|\S)*)", options)
    return {name.replace("-", "_"): re.sub(r"\\(.)", r"\1", value) for name, value in found}


class _WatchedConnection(psycopg.Connection[tuple[Any, ...]]):
    """Calls `on_silence`, which may raise, whenever the server has said nothing for `silence_s`."""

    silence_s: float
    on_silence: Callable[[], None]
    is_pooled = False
    alive_at: float  # When the server last answered, on this connection or another.

    def ping(self) -> None:
        self.autocommit = True
        self.execute("SELECT 1", prepare=False)
        self.autocommit = False

    def wait(self, gen: PQGen[_Result], *args: Any, **keywords: Any) -> _Result:  # noqa: ANN401
        try:
            return super().wait(self._watched(gen), *args, **keywords)
        except ConnectionTimeout:
            self.close()
            raise

    def _watched(self, steps: PQGen[_Result]) -> PQGen[_Result]:
        heard_at = self.alive_at = time.monotonic()
        try:
            awaited = next(steps)
            while True:
                ready = yield awaited
                if ready:
                    heard_at = self.alive_at = time.monotonic()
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
    A pooler that is full answers none either, so there the silence must last much longer.
    """

    def __init__(self, patience_s: int) -> None:
        self._patience_s = patience_s
        self._stalled_at = -math.inf
        self._sends_options = True

    def connect(self, keywords: dict[str, Any]) -> _WatchedConnection:
        # Or the requests that queued behind a stall would each wait it out again.
        if time.monotonic() - self._stalled_at < _REST_AFTER_STALL_S:
            raise ConnectionTimeout("The database has stalled.")
        connection = self._open(keywords)
        # Longer than a lock is waited for.
        connection.silence_s = self._patience_s + 1
        connection.on_silence = lambda: self._ask_again(connection, keywords)
        return connection

    @contextmanager
    def promptly(self, connection: _WatchedConnection) -> Iterator[None]:
        """For statements that take no time, once a pooler has found them a server."""
        usual = connection.silence_s, connection.on_silence
        connection.silence_s, connection.on_silence = self._patience_s, self._give_up
        try:
            yield
        finally:
            connection.silence_s, connection.on_silence = usual

    def _open(self, keywords: dict[str, Any]) -> _WatchedConnection:
        sends_options = self._sends_options
        try:
            return _WatchedConnection.connect(
                **keywords if sends_options else keywords | {"options": ""}
            )
        except ConnectionTimeout:
            self._stalled_at = time.monotonic()
            raise
        except psycopg.OperationalError as refusal:
            if not (sends_options and "unsupported startup parameter" in str(refusal)):
                raise
        # PgBouncer's refusal. Each transaction sets them instead.
        self._sends_options = False
        return self._open(keywords)

    def _ask_again(self, first: _WatchedConnection, keywords: dict[str, Any]) -> None:
        try:
            if first.is_pooled:
                self._ask_pooler(first, keywords)
            else:
                with closing(self.connect(keywords)) as second, self.promptly(second):
                    second.ping()
        except ConnectionTimeout:
            raise
        except psycopg.OperationalError:
            pass  # A refusal, as for too many connections, is an answer.

    def _ask_pooler(self, first: _WatchedConnection, keywords: dict[str, Any]) -> None:
        with closing(self._open(keywords)) as second:
            # Briefly, since the first connection's reply is not heard meanwhile.
            second.silence_s, second.on_silence = 0.5, _time_out
            with suppress(ConnectionTimeout):
                second.ping()
                first.alive_at = time.monotonic()
        if time.monotonic() - first.alive_at > _LONGEST_FULL_POOL_S:
            self._give_up()

    def _give_up(self) -> None:
        self._stalled_at = time.monotonic()
        _time_out()


def _time_out() -> None:
    raise ConnectionTimeout("The database has stalled.")
