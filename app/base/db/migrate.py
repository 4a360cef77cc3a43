"""Bring a database's schema up to date, once, however many processes start together."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from app.base.db.engine import Database
from app.base.problems import Problem
from app.base.resources import MIGRATIONS

_ADVISORY_LOCK = int.from_bytes(b"peakshft")
# Alembic keeps the running migration in module globals.
_alembic_in_use = threading.Lock()


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def revision_of(database: Database) -> str | None:
    with database.engine.connect() as connection:
        return MigrationContext.configure(connection).get_current_revision()


def is_current(database: Database) -> bool:
    return revision_of(database) == _revisions()[0]


def migrate(database: Database, revision: str | None = None) -> None:
    """To the newest schema, unless another is named."""
    current, wanted = revision_of(database), revision or _revisions()[0]
    if not {current, wanted} <= {None, *_revisions()}:
        raise Problem(
            "A newer release of Peakshift has used this database. Upgrade to open it.", status=409
        )
    if current != wanted:
        config = alembic_config()
        with _alembic_in_use, schema_transaction(database) as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, wanted)


@cache
def _revisions() -> list[str]:
    """Newest first."""
    return [
        script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()
    ]


@contextmanager
def schema_transaction(database: Database) -> Iterator[Connection]:
    """One transaction for all steps, under a lock that other starting processes wait for."""
    with database.engine.connect().execution_options(writes=True) as connection:
        if database.is_sqlite:
            # With foreign keys on, rebuilding a parent table would delete its children.
            cursor = connection.connection.cursor()
            cursor.execute("PRAGMA foreign_keys = OFF")
            cursor.execute("PRAGMA busy_timeout = 600000")
            cursor.close()
        try:
            with connection.begin():
                if not database.is_sqlite:
                    connection.exec_driver_sql("SET LOCAL lock_timeout = 0")
                    connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")
                yield connection
        finally:
            # Its settings must not reach the pool.
            connection.invalidate()
