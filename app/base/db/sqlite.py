"""Connections to an SQLite file: durable, with writers locking from their first read."""

import os
import sqlite3
import time
from contextlib import suppress
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc
from sqlalchemy.pool import ConnectionPoolEntry


def sqlite_engine(url: URL, path: Path, patience_s: int) -> Engine:
    engine = create_engine(
        url,
        pool_size=10,
        max_overflow=-1,
        hide_parameters=True,
        connect_args={"timeout": patience_s},
    )

    _watch_file(engine, path)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.isolation_level = None
        _switch_to_wal(connection, patience_s)
        connection.execute("PRAGMA foreign_keys = ON")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        options = connection.get_execution_options()
        level = "NORMAL" if options.get("unflushed") else "FULL"
        if connection.info.get("synchronous") != level:
            connection.exec_driver_sql(f"PRAGMA synchronous = {level}")
            connection.info["synchronous"] = level
        # A writer that locked only at its first write could act on a read that is out of date.
        connection.exec_driver_sql("BEGIN IMMEDIATE" if options.get("writes") else "BEGIN")

    return engine


def flush_log(path: Path) -> None:
    """Make every commit so far durable. This is all that `synchronous = FULL` adds to `NORMAL`.

    A commit that has left the log was flushed by its checkpoint. SQLite keeps no lock on this
    file, so closing it releases none.
    """
    try:
        # Windows flushes only a file that is open for writing.
        with Path(f"{path.resolve()}-wal").open("r+b", buffering=0) as log:
            os.fsync(log.fileno())
    except OSError as error:
        raise exc.OperationalError("flush", None, error) from error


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


def _switch_to_wal(connection: sqlite3.Connection, patience_s: int) -> None:
    """SQLite does not wait for this lock by itself when two processes open a new file."""
    deadline = time.monotonic() + patience_s
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
