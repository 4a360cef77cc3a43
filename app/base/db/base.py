"""The base of every table, and column types that behave alike on SQLite and PostgreSQL."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any, ClassVar

from sqlalchemy import (
    JSON,
    BigInteger,
    DateTime,
    Dialect,
    Insert,
    Integer,
    MetaData,
    Text,
    TypeDecorator,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import DeclarativeBase, Session

Document = dict[str, Any]

# SQLite numbers rows by itself only for a column declared INTEGER.
RowId = BigInteger().with_variant(Integer, "sqlite")


class Instant(TypeDecorator[datetime]):
    """Stored as UTC, because SQLite drops offsets."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        }
    )
    type_annotation_map: ClassVar = {
        datetime: Instant,
        str: Text,
        Document: JSON(none_as_null=True),
    }


def insert_if_absent(session: Session, table: type[Base], **values: object) -> bool:
    """Insert a row unless its key is taken, even by a transaction that is running now."""
    session.flush()
    return (
        session.connection().execute(_unless_taken(_dialect(session), table), values).rowcount > 0
    )


def insert_or_replace(session: Session, table: type[Base], **values: object) -> None:
    """Unlike `Session.merge`, it needs no lock."""
    session.connection().execute(_replacing(_dialect(session), table), values)


def add_to_counters(
    session: Session, table: type[Base], rows: Sequence[Mapping[str, object]]
) -> None:
    """Insert each row, or add its other columns to those of the row with the same primary key."""
    if rows:
        session.connection().execute(_adding(_dialect(session), table), rows)


@cache
def _adding(dialect: str, table: type[Base]) -> Insert:
    insert = _insert(dialect, table)
    added = {c.name: c + insert.excluded[c.name] for c in insert.table.c if not c.primary_key}
    return insert.on_conflict_do_update(index_elements=insert.table.primary_key, set_=added)


@cache
def _replacing(dialect: str, table: type[Base]) -> Insert:
    insert = _insert(dialect, table)
    others = {c.name: insert.excluded[c.name] for c in insert.table.c if not c.primary_key}
    return insert.on_conflict_do_update(index_elements=insert.table.primary_key, set_=others)


@cache
def _unless_taken(dialect: str, table: type[Base]) -> Insert:
    insert = _insert(dialect, table).on_conflict_do_nothing()
    return insert.execution_options(preserve_rowcount=True)


def _insert(dialect: str, table: type[Base]) -> postgresql.Insert | sqlite.Insert:
    return postgresql.insert(table) if dialect == "postgresql" else sqlite.insert(table)


def _dialect(session: Session) -> str:
    return session.get_bind().dialect.name
