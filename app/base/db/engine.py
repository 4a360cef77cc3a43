"""Connections and transactions. All that differs between SQLite and PostgreSQL is here."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, make_url
from sqlalchemy.orm import Session
from sqlalchemy.pool import ConnectionPoolEntry

from models.errors import InputError

_PATIENCE_S = 4


class Database:
    def __init__(self, url: str, field: str = "PEAKSHIFT_DATABASE_URL") -> None:
        self.url = _parse(url, field)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.path = Path(self.url.database or "").absolute() if self.is_sqlite else None
        self.name = str(self.path or self.url.set(drivername="postgresql", query={}))
        if self.path:
            self.engine = self._reader = _sqlite_engine(self.url, self.path)
        else:
            self.engine = _postgresql_engine(self.url)
            self._reader = self.engine.execution_options(isolation_level="REPEATABLE READ")
        self._writer = self.engine.execution_options(writes=True)
        self._turn = threading.Lock()

    @contextmanager
    def read(self) -> Iterator[Session]:
        """A transaction that sees one moment of the database."""
        with Session(self._reader) as session:
            yield session

    @contextmanager
    def write(self) -> Iterator[Session]:
        """A transaction that is committed, durably, when the block ends without an error."""
        with (
            self._wait_for_turn(),
            Session(self._writer, expire_on_commit=False) as session,
            session.begin(),
        ):
            yield session

    def is_same_file(self, other: "Database") -> bool:
        return bool(self.path and other.path and self.path.resolve() == other.path.resolve())

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _wait_for_turn(self) -> Iterator[None]:
        """SQLite makes waiting writers poll; a lock lets this process's threads queue instead."""
        if not self.is_sqlite:
            yield
            return
        if not self._turn.acquire(timeout=_PATIENCE_S):
            raise exc.TimeoutError("The database stayed locked.")
        try:
            yield
        finally:
            self._turn.release()


def _parse(text: str, field: str) -> URL:
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise InputError("Use sqlite:///FILE or postgresql://USER:PASSWORD@HOST/DATABASE.", field=field)


def _postgresql_engine(url: URL) -> Engine:
    options = f"-c lock_timeout={_PATIENCE_S}s {url.query.get('options', '')}"
    return create_engine(
        url,
        pool_pre_ping=True,
        pool_timeout=_PATIENCE_S,
        hide_parameters=True,
        connect_args={
            "connect_timeout": _PATIENCE_S,
            "tcp_user_timeout": 2000 * _PATIENCE_S,
            "keepalives_idle": _PATIENCE_S,
            "keepalives_interval": 2,
            "options": options,
        },
    )


def _sqlite_engine(url: URL, path: Path) -> Engine:
    engine = create_engine(
        url,
        pool_size=10,
        max_overflow=-1,
        hide_parameters=True,
        connect_args={"timeout": _PATIENCE_S},
    )

    _watch_file(engine, path)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.isolation_level = None
        _switch_to_wal(connection)
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA foreign_keys = ON")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A writer that locked only at its first write could act on a read that is out of date.
        writes = connection.get_execution_options().get("writes")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")

    return engine


def _watch_file(engine: Engine, path: Path) -> None:
    """SQLite would go on writing to a file that is gone, or start an empty one in its place."""
    was_open = False

    def identity() -> int | None:
        try:
            return path.stat().st_ino
        except OSError:
            return None

    @event.listens_for(engine, "do_connect")
    def create_only_at_first(*_: object) -> None:
        if identity() is not None:
            return
        if was_open:
            raise sqlite3.OperationalError("the database's file is gone")
        # It will hold secrets. If this fails, SQLite says why.
        with suppress(OSError):
            path.touch(mode=0o600)

    @event.listens_for(engine, "checkout")
    def check(_connection: object, record: ConnectionPoolEntry, _proxy: object) -> None:
        nonlocal was_open
        was_open, now = True, identity()
        if record.info.setdefault("file", now) != now:
            raise exc.DisconnectionError


def _switch_to_wal(connection: sqlite3.Connection) -> None:
    """SQLite does not wait for this lock by itself when two processes open a new file."""
    deadline = time.monotonic() + _PATIENCE_S
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
