"""Bring a database's schema up to date, once, however many processes start together."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from app.db.engine import Database
from app.problems import Problem
from app.resources import MIGRATIONS

_ADVISORY_LOCK = int.from_bytes(b"peakshft")
# Alembic keeps the running migration in module globals.
_alembic_in_use = threading.Lock()


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def migrate(database: Database) -> None:
    config = alembic_config()
    scripts = ScriptDirectory.from_config(config)
    with database.engine.connect() as connection:
        current = MigrationContext.configure(connection).get_current_revision()
    if current == scripts.get_current_head():
        return
    if current and current not in {script.revision for script in scripts.walk_revisions()}:
        raise Problem(
            "A newer release of Peakshift has used this database. Upgrade to open it.", status=409
        )
    with _alembic_in_use, schema_transaction(database) as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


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
