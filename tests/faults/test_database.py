"""A database that the test started goes away, stalls, is locked or is full, and then comes back."""

import os
import sqlite3
import time
from contextlib import closing, contextmanager
from pathlib import Path
from types import SimpleNamespace

import psycopg
import pytest
from sqlalchemy import event

from tests.support.databases import counts_equal_a_recount
from tests.support.needs import unavailable
from tests.support.postgres import PrivateServer, find_programs
from tests.support.site import SATURDAY, TOMEI, inputs_of


@contextmanager
def sqlite_gone(place, site):
    away = place.folder.rename(place.folder.with_name("away"))
    place.folder.mkdir()
    yield
    place.folder.rmdir()
    away.rename(place.folder)


@contextmanager
def sqlite_locked(place, site):
    with closing(sqlite3.connect(place.folder / "test.db")) as other:
        other.execute("BEGIN IMMEDIATE")
        yield


@contextmanager
def sqlite_full(place, site):
    """SQLite's own limit on pages stands in for the disk. A trigger makes each row big."""
    engine = site.context.database.engine
    with engine.begin() as connection:
        connection.exec_driver_sql("CREATE TABLE ballast (data)")
        connection.exec_driver_sql(
            "CREATE TRIGGER fill AFTER INSERT ON responses "
            "BEGIN INSERT INTO ballast VALUES (zeroblob(1000000)); END"
        )
    pages = {"most": 1}
    event.listen(
        engine, "checkout", lambda c, *_: c.execute(f"PRAGMA max_page_count = {pages['most']}")
    )
    yield
    pages["most"] = 10**6


@contextmanager
def postgresql_gone(place, site):
    place.server.stop()
    yield
    place.server.start()


@contextmanager
def postgresql_stalled(place, site):
    with place.server.stalled():
        yield
    time.sleep(1)  # A stalled server is left alone for that long.


@contextmanager
def postgresql_locked(place, site):
    with psycopg.connect(place.url) as other:
        other.execute("LOCK TABLE response_counts IN EXCLUSIVE MODE")
        yield


@contextmanager
def postgresql_full(place, site):
    """Simulated: a trigger raises a full disk's error at the commit."""
    with psycopg.connect(place.url, autocommit=True) as other:
        other.execute(
            "CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql "
            "AS $$BEGIN RAISE disk_full; END$$;"
            "CREATE CONSTRAINT TRIGGER fill AFTER INSERT ON responses INITIALLY DEFERRED "
            "FOR EACH ROW EXECUTE FUNCTION fail()"
        )
        yield
        other.execute("DROP FUNCTION fail CASCADE")


@pytest.fixture(
    params=[
        sqlite_gone,
        sqlite_locked,
        sqlite_full,
        postgresql_gone,
        postgresql_stalled,
        postgresql_locked,
        postgresql_full,
    ]
)
def place(request, tmp_path):
    if request.param.__name__.startswith("sqlite"):
        (folder := tmp_path / "data").mkdir()
        yield SimpleNamespace(fault=request.param, folder=folder, url=f"sqlite:///{folder}/test.db")
    else:
        with PrivateServer(find_programs() or unavailable("PostgreSQL is not installed")) as server:
            yield SimpleNamespace(fault=request.param, server=server, url=server.url)


def test_a_fault_gets_503_keeps_the_drivers_entries_and_passes_without_a_restart(place, open_site):
    site = open_site(place.url)
    driver = site.driver()
    site.respond("before")
    site.forecast()
    with place.fault(place, site):
        refused, page = site.respond("during"), driver.plan(slot="09:00")
        read = site.anyone.get(f"{TOMEI}/forecasts/{SATURDAY}")
        ready = site.anyone.get("/readyz")
    assert (refused.status_code, refused.headers["retry-after"]) == (503, "5")
    assert (page.status_code, page.headers["retry-after"]) == (503, "5")
    if place.fault.__name__.endswith(("gone", "stalled")):
        assert read.status_code == ready.status_code == 503
    else:
        assert read.json()["respondents"] == 1

    assert site.forecast()["respondents"] == 1
    assert "09:00–10:00" in driver.client.post(page.url.path, data=inputs_of(page)).text
    assert site.respond("after").json()["respondents"] == 3
    assert counts_equal_a_recount(place.url)


def test_an_answer_is_committed_with_a_flush_to_disk(site, monkeypatch):
    """Killing a process cannot show this, since the system keeps what it was given."""
    database, settings = site.context.database, []
    question = "PRAGMA synchronous" if database.is_sqlite else "SHOW synchronous_commit"

    @event.listens_for(database.engine, "commit")
    def ask(connection):
        settings.append(connection.connection.driver_connection.execute(question).fetchone()[0])

    def flush(file):
        assert os.path.samestat(os.fstat(file), Path(f"{database.path}-wal").stat())
        with closing(sqlite3.connect(database.path, timeout=0)) as other:
            other.execute("BEGIN IMMEDIATE")
            (stored,) = other.execute("SELECT count(*) FROM responses").fetchone()
        settings.append(f"flushed {stored}")

    monkeypatch.setattr(os, "fsync", flush)
    driver = site.driver()
    replies = [site.respond(), driver.plan(), driver.choose("12:00"), site.respond("last")]
    assert {reply.status_code for reply in replies} == {200}
    # After each of a driver's answers comes the note of what the next page shows.
    full, normal = 2, 1
    on_sqlite = [full, normal, "flushed 2", normal, normal, "flushed 3", normal, full]
    assert settings == (on_sqlite if database.is_sqlite else ["on"] * 6)


def test_an_answer_that_was_not_flushed_is_not_acknowledged(sqlite_site, monkeypatch):
    def fail(_file):
        raise OSError("Input/output error")

    driver = sqlite_site.driver()
    with monkeypatch.context() as disk:
        disk.setattr(os, "fsync", fail)
        page = driver.plan()
    assert page.status_code == 503
    assert driver.client.post(page.url.path, data=inputs_of(page)).status_code == 200
    assert sqlite_site.forecast()["respondents"] == 1
