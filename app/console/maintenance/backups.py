"""A backup is an SQLite file, whichever engine it came from, so it can also be served as it is."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import URL

from app.base.db.copying import copy_database
from app.base.db.engine import Database
from app.base.db.migrate import migrate, revision_of
from app.base.problems import Problem
from models.errors import InputError


def back_up(database: Database, path: Path) -> int:
    """The file appears only when it is complete, and only its owner can read it."""
    if path.exists():
        raise Problem("%(name)s exists already. Choose another name.", status=409, name=path)
    with _scratch_file(path.parent, path) as partial:
        with closing(_database_in(partial)) as backup:
            rows = copy_database(database, backup)
        # Windows flushes only a file that is open for writing.
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        partial.rename(path)
    return rows


def restore(path: Path, database: Database, *, replace: bool) -> int:
    """An older release's backup is migrated on the way. The file itself is not touched."""
    with _scratch_file(None, path) as copy:
        shutil.copyfile(path, copy)
        with closing(_database_in(copy)) as backup:
            with backup.read() as session:
                verdict = session.connection().exec_driver_sql("PRAGMA quick_check").scalar()
            if verdict != "ok" or revision_of(backup) is None:
                raise InputError("%(name)s is damaged, or is no Peakshift backup.", name=path)
            migrate(backup)
            migrate(database)
            return copy_database(backup, database, replace=replace)


def _database_in(path: Path) -> Database:
    return Database(URL.create("sqlite", database=str(path)))


@contextmanager
def _scratch_file(folder: Path | None, named: Path) -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(prefix=".peakshift-", dir=folder) as scratch:
            yield Path(scratch) / "backup.db"
    except OSError as error:
        raise InputError(
            "%(file)s cannot be opened: %(reason)s.", file=named, reason=error.strerror
        ) from None
