"""Locks on names, held until a transaction ends. On SQLite a writer has the whole database."""

from collections.abc import Iterable

from sqlalchemy import text
from sqlalchemy.orm import Session

# Such locks span the database, which other sites may share, each in a schema of its own.
_KEY = "hashtextextended(current_schema() || ':' || :name, 0)"
_ALONE = text(f"SELECT pg_advisory_xact_lock({_KEY})")
_SHARED = text(f"SELECT pg_advisory_xact_lock_shared({_KEY})")


def has_one_writer(session: Session) -> bool:
    return session.get_bind().dialect.name == "sqlite"


def lock_names(session: Session, names: Iterable[str], *, shared: bool = False) -> None:
    """Unlike a row's, these locks are fair: those who share one cannot keep another waiting."""
    if not has_one_writer(session):
        for name in sorted(set(names)):
            session.connection().execute(_SHARED if shared else _ALONE, {"name": name})
