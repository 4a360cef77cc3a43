"""Looking at a database from outside the application."""

from contextlib import closing

import pytest
from sqlalchemy import select

from app.base.context import Context
from app.base.db.engine import Database
from app.base.db.schema import all_tables
from app.base.settings import Settings
from app.console.maintenance.counts import wrong_sums


def contents(url):
    """Every row of every table, in an order that does not depend on the engine."""
    with closing(Database(url)) as database, database.read() as session:
        return {
            name: sorted(map(tuple, session.execute(select(table))), key=repr)
            for name, table in all_tables().tables.items()
        }


def counts_equal_a_recount(url):
    context = Context.open(Settings(database_url=url))
    with closing(context.database):
        return not any(wrong_sums(context).values())


on_one_database = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
"""For a test whose fixtures run on both, but which asks nothing of storage that others do not."""
