from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic import command
from sqlalchemy import text

from app.base.context import Context
from app.base.db.migrate import alembic_config
from app.base.problems import Problem
from app.base.settings import Settings


def test_the_migrations_build_exactly_the_declared_tables(site):
    config = alembic_config()
    with site.context.database.engine.begin() as connection:
        config.attributes["connection"] = connection
        assert command.check(config) is None


def test_workers_that_start_together_agree_on_one_secret(database_url):
    def start(_):
        context = Context.open(Settings(database_url=database_url))
        context.database.close()
        return context.secret_key

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(start, range(4)))) == 1


def test_a_newer_releases_database_is_refused(site, open_site, database_url):
    with site.context.database.write() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(Problem, match="newer release"):
        open_site(database_url)
