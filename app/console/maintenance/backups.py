"""A backup is an SQLite file, whichever engine it came from, so it can also be served as it is."""

import os
import shutil
from contextlib import closing
from functools import partial
from pathlib import Path

from sqlalchemy import URL, select

from app.base.db.base import Document
from app.base.db.copying import copy_database
from app.base.db.engine import Database
from app.base.db.migrate import migrate, revision_of
from app.base.problems import Problem
from app.console.maintenance.scratch import scratch_file
from app.measuring.feeds.sources import Source, without_secrets
from app.measuring.feeds.tables import SourceRow
from models.errors import InputError


def back_up(database: Database, path: Path) -> int:
    """The file appears only when it is complete, and only its owner can read it.

    Feeds' secrets are never written to it. Encrypting them would not do: by default the only key
    is in the database too.
    """
    if path.exists():
        raise Problem("%(name)s exists already. Choose another name.", status=409, name=path)
    with scratch_file(path.parent, path) as unfinished:
        with closing(_database_in(unfinished)) as backup:
            rows = copy_database(database, backup, edits={SourceRow.__tablename__: _leave_out})
        # Windows flushes only a file that is open for writing.
        with unfinished.open("r+b") as file:
            os.fsync(file.fileno())
        unfinished.rename(path)
    return rows


def restore(path: Path, database: Database, *, replace: bool) -> int:
    """An older release's backup is migrated on the way. The file itself is not touched."""
    with scratch_file(None, path) as copy:
        shutil.copyfile(path, copy)
        with closing(_database_in(copy)) as backup:
            with backup.read() as session:
                verdict = session.connection().exec_driver_sql("PRAGMA quick_check").scalar()
            if verdict != "ok" or revision_of(backup) is None:
                raise InputError("%(name)s is damaged, or is no Peakshift backup.", name=path)
            migrate(backup)
            migrate(database)
            edits = {SourceRow.__tablename__: partial(_put_back, _sources_in(database))}
            return copy_database(backup, database, replace=replace, edits=edits)


def lacking_secrets(database: Database) -> dict[str, list[str]]:
    """The fields that must be entered again, for each set that has any."""
    sources = _sources_in(database).items()
    return {name: left for name, each in sources if (left := Source.model_validate(each).left_out)}


def _sources_in(database: Database) -> dict[str, Document]:
    with database.read() as session:
        return dict(session.execute(select(SourceRow.set_id, SourceRow.source)).all())


def _leave_out(row: Document) -> Document:
    return row | {"source": without_secrets(row["source"])}


def _put_back(present: dict[str, Document], row: Document) -> Document:
    """The database that is replaced may still have the secrets of the same source."""
    own = present.get(row["set_id"])
    return row | {"source": own} if own and without_secrets(own) == row["source"] else row


def _database_in(path: Path) -> Database:
    return Database(URL.create("sqlite", database=str(path)))
