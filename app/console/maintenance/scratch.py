"""A place for a backup that is being written or read. What a killed run left there is cleared."""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from models.errors import InputError

_PREFIX, _EARLIER_PREFIX = "peakshift-unfinished-", ".peakshift-"
_FILE, _LOCK = "backup.db", "lock"


@contextmanager
def scratch_file(folder: Path | None, named: Path) -> Iterator[Path]:
    """In `folder`, or among the system's temporary files. Errors speak of the file `named`."""
    try:
        _clear_abandoned(folder or Path(tempfile.gettempdir()))
        with (
            tempfile.TemporaryDirectory(prefix=_PREFIX, dir=folder) as scratch,
            _locked(Path(scratch)),
        ):
            yield Path(scratch) / _FILE
    except OSError as error:
        raise InputError(
            "%(file)s cannot be opened: %(reason)s.", file=named, reason=error.strerror
        ) from None


@contextmanager
def _locked(scratch: Path) -> Iterator[None]:
    """SQLite's lock works on every system, and ends with its process."""
    with closing(sqlite3.connect(scratch / _LOCK, timeout=0)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        yield


def _clear_abandoned(folder: Path) -> None:
    for scratch in [*folder.glob(f"{_PREFIX}*"), *folder.glob(f"{_EARLIER_PREFIX}*")]:
        with suppress(OSError, sqlite3.Error):
            names = [each.name for each in scratch.iterdir()]
            # An empty one may have been made a moment ago, by a run that is about to lock it.
            if (
                names
                and not scratch.is_symlink()
                and all(n.startswith((_FILE, _LOCK)) for n in names)
            ):
                with _locked(scratch):
                    pass
                shutil.rmtree(scratch)
