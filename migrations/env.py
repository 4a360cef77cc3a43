"""Alembic's entry point, for `peakshift` itself and for the `alembic` command."""

from contextlib import closing

from alembic import context
from sqlalchemy import Connection

from app.base.db.engine import Database
from app.base.db.migrate import schema_transaction
from app.base.db.schema import all_tables
from app.base.settings import Settings


def run(connection: Connection) -> None:
    context.configure(connection=connection, target_metadata=all_tables(), render_as_batch=True)
    context.run_migrations()


if "connection" in context.config.attributes:
    run(context.config.attributes["connection"])
else:
    with (
        closing(Database(Settings().database_url)) as database,
        schema_transaction(database) as own,
    ):
        run(own)
