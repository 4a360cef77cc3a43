"""A database of either kind, and its transactions."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from sqlalchemy import URL, Engine, exc, make_url
from sqlalchemy.orm import Session

from app.base.db.postgresql import postgresql_engine
from app.base.db.sqlite import flush_log, sqlite_engine
from app.base.settings import DEFAULT_CONNECTIONS
from models.errors import InputError

_PATIENCE_S = 4


class Database:
    _sqlite_patience_s = _PATIENCE_S

    def __init__(
        self,
        url: str | URL,
        field: str = "PEAKSHIFT_DATABASE_URL",
        connections: int = DEFAULT_CONNECTIONS,
    ) -> None:
        self.url = _parse(url, field)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.path = Path(self.url.database or "").absolute() if self.is_sqlite else None
        self.name = str(self.path or self.url.set(drivername="postgresql", query={}))
        if self.path:
            self.engine = self._reader = sqlite_engine(self.url, self.path, self._sqlite_patience_s)
        else:
            self.engine = postgresql_engine(self.url, _PATIENCE_S, connections)
            self._reader = self.engine.execution_options(isolation_level="REPEATABLE READ")
        self._writer = self.engine.execution_options(writes=True)
        self._noter = self._writer.execution_options(unflushed=True)
        self._turn = threading.Lock()

    @contextmanager
    def read(self) -> Iterator[Session]:
        """A transaction that sees one moment of the database."""
        with Session(self._reader) as session:
            yield session

    @contextmanager
    def write(self) -> Iterator[Session]:
        """A transaction that is committed, durably, when the block ends without an error."""
        with self._writing(self._writer, is_change=True) as session:
            yield session

    @contextmanager
    def write_briefly(self) -> Iterator[Session]:
        """As durable, but SQLite's other writers go on while this one waits for the disk."""
        with self._writing(self._noter, is_change=True) as session:
            yield session
        if self.path:
            flush_log(self.path)

    def note(self) -> AbstractContextManager[Session]:
        """For what is no change of a user's. A power cut may lose it, until the next flush."""
        return self._writing(self._noter, is_change=False)

    def is_same_file(self, other: "Database") -> bool:
        return bool(self.path and other.path and self.path.resolve() == other.path.resolve())

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _writing(self, engine: Engine, *, is_change: bool) -> Iterator[Session]:
        """Every transaction that writes comes through here, for a job to guard."""
        with (
            self._wait_for_turn(),
            Session(engine, expire_on_commit=False) as session,
            session.begin(),
        ):
            yield session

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


def _parse(text: str | URL, field: str) -> URL:
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise InputError("Use sqlite:///FILE or postgresql://USER:PASSWORD@HOST/DATABASE.", field=field)
