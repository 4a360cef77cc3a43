"""PostgreSQL as it is deployed: behind a pooler, with the operator's own limits, or stalling."""

import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import psycopg
import pytest
from sqlalchemy import exc, text

from app.base.db import postgresql
from app.base.db.engine import Database
from tests.support.databases import counts_equal_a_recount
from tests.support.needs import unavailable
from tests.support.postgres import PrivateServer, find_programs


@pytest.fixture
def server():
    with PrivateServer(find_programs() or unavailable("PostgreSQL is not installed")) as server:
        yield server


@pytest.fixture
def pooled_url(server):
    program = shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer")
    with server.behind_pgbouncer(program or unavailable("PgBouncer is not installed")) as url:
        yield url


def shown(url, setting):
    with closing(Database(url)) as database, database.read() as session:
        return session.scalar(text(f"SHOW {setting}"))


def test_behind_pgbouncer_every_submission_counts_and_a_lock_is_not_waited_out(
    server, pooled_url, open_site
):
    site = open_site(pooled_url)

    def respond_and_read(number):
        status = site.respond(f"r{number}").status_code
        site.forecast()
        return status

    with ThreadPoolExecutor(4) as clients:
        assert set(clients.map(respond_and_read, range(40))) == {200}
    with psycopg.connect(server.url) as other:
        other.execute("LOCK TABLE response_counts IN EXCLUSIVE MODE")
        assert site.respond("during").status_code == 503
    assert site.forecast()["respondents"] == 40
    assert counts_equal_a_recount(pooled_url)
    with psycopg.connect(pooled_url) as neighbour:
        assert neighbour.execute("SHOW lock_timeout").fetchone() == ("0",)


def test_a_full_pool_turns_newcomers_away_but_cuts_off_no_statement(pooled_url):
    def slow(_):
        with database.read() as session:
            return session.scalar(text("SELECT 7 FROM pg_sleep(11)"))

    with closing(Database(pooled_url)) as database, ThreadPoolExecutor(3) as clients:
        results = clients.map(slow, range(3))
        time.sleep(1)
        with pytest.raises(exc.OperationalError):
            slow(None)
        assert list(results) == [7, 7, 7]


def test_a_stall_behind_a_pooler_is_not_waited_on_for_ever(server, pooled_url, monkeypatch):
    monkeypatch.setattr(postgresql, "_LONGEST_FULL_POOL_S", 1)
    with closing(Database(pooled_url)) as database, database.read() as session:
        session.execute(text("SELECT 1"))
        with server.stalled(), pytest.raises(exc.OperationalError):
            session.execute(text("SELECT 2"))


def test_the_operators_own_options_hold_behind_a_pooler(pooled_url, monkeypatch):
    monkeypatch.setenv("PGOPTIONS", r"-c lock_timeout=9s --work-mem=7MB -csearch_path=a,\ b")
    found = [shown(pooled_url, name) for name in ("lock_timeout", "work_mem", "search_path")]
    assert found == ["9s", "7MB", "a, b"]
    assert shown(f"{pooled_url}&options=-c%20work_mem%3D5MB", "work_mem") == "5MB"
    with psycopg.connect(pooled_url, options="") as neighbour:
        assert neighbour.execute("SHOW lock_timeout").fetchone() == ("0",)


def test_a_transaction_under_way_gives_up_when_the_server_stalls(server):
    with closing(Database(server.url)) as database:
        with database.read() as session:
            session.execute(text("SELECT 1"))
            with server.stalled(), pytest.raises(exc.OperationalError) as failure:
                session.execute(text("SELECT 2"))
        assert failure.value.connection_invalidated


def test_a_slow_statement_is_not_taken_for_a_stall(postgres_url):
    with closing(Database(postgres_url)) as database, database.read() as session:
        assert session.scalar(text("SELECT 7 FROM pg_sleep(6)")) == 7


def test_the_operators_own_options_hold(server, monkeypatch):
    assert shown(server.url, "lock_timeout") == "4s"
    monkeypatch.setenv("PGOPTIONS", "-c lock_timeout=9s -c work_mem=7MB")
    assert (shown(server.url, "lock_timeout"), shown(server.url, "work_mem")) == ("9s", "7MB")


@pytest.mark.parametrize(
    ("query", "variable", "seconds"),
    [("", "", "4"), ("&connect_timeout=9", "", "9"), ("", "8", "8")],
)
def test_the_operators_connect_timeout_holds(server, monkeypatch, query, variable, seconds):
    monkeypatch.setenv("PGCONNECT_TIMEOUT", variable)
    with closing(Database(server.url + query)) as database, database.engine.connect() as connection:
        used = connection.connection.driver_connection.info.get_parameters()
    assert used.get("connect_timeout", variable) == seconds


def test_a_worker_holds_no_more_connections_than_its_setting(server, open_site):
    site = open_site(server.url, database_connections=2)
    with ExitStack() as held:
        for _ in range(2):
            held.enter_context(site.context.database.engine.connect())
        assert site.anyone.get("/healthz").status_code == 503
    assert site.driver().plan().status_code == 200
