"""What every test's application has in common is made once, which saves half a second a test."""

import atexit
import datetime as dt
import gc
import shutil
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cache
from tempfile import TemporaryDirectory

from anyio.from_thread import start_blocking_portal
from fastapi.testclient import TestClient
from sqlalchemy import Engine, event, inspect
from sqlalchemy.dialects import postgresql, sqlite

from app.base.db.engine import Database
from app.base.db.migrate import migrate
from app.base.jobs.queue import keep_scheduled
from app.job_kinds import HOURLY_KINDS

_until_exit = ExitStack()
atexit.register(_until_exit.close)
_stateless_parts = []
_postgresql_statements = []


def share_stateless_parts(app):
    """The routes are prepared, and the computing process started, at their first requests."""
    if not _stateless_parts:
        _stateless_parts.extend([app.router, app.state.compute_pool])
        _until_exit.callback(app.state.compute_pool.close)
    app.router, app.state.compute_pool = _stateless_parts
    return app


def share_compiled_statements():
    """Every test has an engine of its own, which would compile each statement anew."""
    compiled = {}
    # The dialect is part of a statement's key.
    for dialect in (postgresql.dialect, sqlite.dialect):
        dialect.__eq__ = lambda one, other: type(one) is type(other)
        dialect.__hash__ = lambda one: hash(type(one))

    @event.listens_for(Engine, "engine_connect")
    def share(connection):
        connection.execution_options(compiled_cache=compiled)


def spare_the_collector():
    """What is loaded by now stays for good, so it need not be looked at again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)


def put_off_hourly_jobs(context):
    """Or a server would begin by starting a process for them."""
    later = context.now() + dt.timedelta(hours=1)
    with context.database.write() as session:
        for kind in HOURLY_KINDS:
            keep_scheduled(replace(context, now=lambda: later), session, kind)


def quick_client(app, **options):
    """Left to itself, a client starts an event loop and its threads for every request."""
    client = TestClient(app, **options)
    client.portal = _event_loop()
    return client


@cache
def _event_loop():
    return _until_exit.enter_context(start_blocking_portal())


def migrate_quickly(url):
    """Give an empty database what the migrations made of the first. Any other is left alone."""
    with closing(Database(url)) as database:
        if database.is_sqlite:
            if not database.path.exists():
                shutil.copy(f"{_migrated_folder()}/empty.db", database.path)
        elif not inspect(database.engine).get_table_names():
            _migrate_postgresql(database)


@cache
def _migrated_folder():
    folder = _until_exit.enter_context(TemporaryDirectory(prefix="peakshift-"))
    with closing(Database(f"sqlite:///{folder}/empty.db")) as database:
        migrate(database)
    return folder


def _migrate_postgresql(database):
    if _postgresql_statements:
        with database.engine.begin() as connection:
            connection.exec_driver_sql(";".join(_postgresql_statements))
        return

    @event.listens_for(database.engine, "before_cursor_execute", named=True)
    def keep(statement, **_):
        if not statement.lstrip().startswith(("SELECT", "SET")):
            _postgresql_statements.append(statement)

    migrate(database)
