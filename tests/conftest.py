import os

import pytest
from hypothesis import settings as hypothesis_settings

from app.base.settings import Settings
from app.main import build_app
from tests.support.corridors import PLAIN, TWO_QUEUES, two_heads
from tests.support.example import copy_fig_3
from tests.support.forks import forked_jobs_and_computations
from tests.support.needs import tries, unavailable
from tests.support.postgres import PrivateServer, find_programs, temporary_schema
from tests.support.shortcuts import (
    migrate_quickly,
    share_compiled_statements,
    share_stateless_parts,
    spare_the_collector,
)
from tests.support.site import SATURDAY, TOKEN, Clock, Site

hypothesis_settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=tries(100)
)
hypothesis_settings.load_profile("seeded")

_POSTGRES_URL = os.environ.get("PEAKSHIFT_TEST_POSTGRES_URL")
for _name in [name for name in os.environ if name.startswith("PEAKSHIFT_")]:
    if not _name.startswith("PEAKSHIFT_TEST_"):
        del os.environ[_name]


def pytest_collection_finish():
    spare_the_collector()


@pytest.fixture(scope="session", autouse=True)
def _shortcuts():
    share_compiled_statements()
    with forked_jobs_and_computations():
        yield


@pytest.fixture(scope="session")
def postgres_url():
    if _POSTGRES_URL:
        yield _POSTGRES_URL
        return
    programs = find_programs() or unavailable("PostgreSQL is not installed")
    with PrivateServer(programs, fsync=False) as server:
        yield server.url


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """An empty database on each engine."""
    if request.param == "sqlite":
        yield f"sqlite:///{tmp_path / 'test.db'}"
    else:
        server_url = request.getfixturevalue("postgres_url")
        with temporary_schema(server_url, drop=bool(_POSTGRES_URL)) as url:
            yield url


@pytest.fixture
def open_site():
    """Start the application, with the inbound example, on a database and with any settings."""
    opened = []

    def start(database_url, *, example=True, **settings):
        clock = Clock()
        settings = Settings(**{"database_url": database_url, "operator_token": TOKEN} | settings)
        migrate_quickly(settings.database_url)
        opened.append(site := Site(share_stateless_parts(build_app(settings, clock)), clock))
        if example:
            copy_fig_3(site.context)
        return site

    yield start
    for site in opened:
        site.app.state.jobs.close()
        site.context.database.close()


@pytest.fixture
def site(open_site, database_url):
    """The inbound example with Fig 3 on every date, on each database."""
    return open_site(database_url)


@pytest.fixture
def sqlite_site(open_site, tmp_path):
    """The same, for tests in which the database plays no part."""
    return open_site(f"sqlite:///{tmp_path / 'test.db'}")


@pytest.fixture
def two_heads_site(site):
    """Also a made-up road with two bottlenecks, whose Saturday has a queue at each."""
    site.operator.put(PLAIN, json=two_heads()).raise_for_status()
    site.operator.put(f"{PLAIN}/baselines/{SATURDAY}", json=TWO_QUEUES).raise_for_status()
    return site
