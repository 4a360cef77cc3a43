"""Copy every row from one database to another, whatever their engines."""

from collections.abc import Callable, Mapping
from typing import Any

from sqlalchemy import JSON, Connection, DateTime, MetaData, Table, event, func, select

from app.base.db.base import Document, Instant
from app.base.db.engine import Database
from app.base.db.migrate import migrate, revision_of, schema_transaction
from app.base.db.schema import all_tables
from app.base.problems import Problem

_ROWS_AT_A_TIME = 500
# A server that has only been started and signed in to has written these.
_WRITTEN_BY_STARTING = {"jobs", "secrets", "operator_sessions", "failed_attempts", "audit_log"}

Edit = Callable[[Document], Document]


def copy_database(
    source: Database, target: Database, *, replace: bool = False, edits: Mapping[str, Edit] = {}
) -> int:
    """One moment of the source, stored whole or not at all. Returns the number of rows.

    The target gets the source's own schema, so a backup need not be migrated first. `edits`
    changes the rows of the tables that it names, before they are written.
    """
    revision = revision_of(source)
    if revision is None:
        raise Problem("%(name)s holds no Peakshift data.", status=409, name=source.name)
    if revision_of(target) not in (None, revision):
        raise Problem(
            "%(name)s was set up by another release. Use an empty database.",
            status=409,
            name=target.name,
        )
    migrate(target, revision)
    with source.read() as session, schema_transaction(target) as writer:
        tables = _tables_in(writer)
        in_use = (t for t in tables if t.name not in _WRITTEN_BY_STARTING)
        if not replace and any(writer.execute(select(t).limit(1)).first() for t in in_use):
            raise Problem(
                "%(name)s already holds data. Use an empty database, or add --replace.",
                status=409,
                name=target.name,
            )
        for table in reversed(tables):
            writer.execute(table.delete())
        reader = session.connection()
        return sum(_copy_table(reader, writer, t, edits.get(t.name, dict)) for t in tables)


def _tables_in(connection: Connection) -> list[Table]:
    """Parents before their children. Other programs' tables are left alone."""
    found = MetaData()

    @event.listens_for(found, "column_reflect")
    def use_portable_type(_inspector: object, _table: object, column: dict[str, Any]) -> None:
        if isinstance(column["type"], DateTime):
            column["type"] = Instant()
        elif isinstance(column["type"], JSON):
            column["type"] = JSON(none_as_null=True)
        else:
            column["type"] = column["type"].as_generic()

    ours = all_tables().tables
    found.reflect(connection, only=lambda name, _: name in ours)
    return found.sorted_tables


def _copy_table(reader: Connection, writer: Connection, table: Table, edit: Edit) -> int:
    copied = 0
    rows = reader.execute(select(table), execution_options={"yield_per": _ROWS_AT_A_TIME})
    for batch in rows.mappings().partitions():
        writer.execute(table.insert(), [edit(dict(row)) for row in batch])
        copied += len(batch)
    if writer.dialect.name == "postgresql" and (column := table.autoincrement_column) is not None:
        # Rows came with their ids, so the counter behind them has not moved.
        counter = func.pg_get_serial_sequence(table.name, column.name)
        writer.execute(select(func.setval(counter, func.coalesce(func.max(column), 0) + 1, False)))
    return copied
