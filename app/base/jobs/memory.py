"""A limit on the memory that one step of a job may take, whatever library does the work."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

_MOST_LEFT_BYTES = 20_000_000


@dataclass
class _ThisProcess:
    """A limit holds for a whole process, so a server must never have one.

    Python seldom gives memory back, and the next step would grow on top of it. So a process
    that a step has left swollen is given no further job.
    """

    runs_jobs: bool = False
    is_swollen: bool = False


this_process = _ThisProcess()


@contextmanager
def growing_at_most(most_bytes: int) -> Iterator[None]:
    """Taking more raises `MemoryError`. Only in a job's process, and only on Linux."""
    if sys.platform != "linux" or not this_process.runs_jobs:
        yield
        return
    import resource

    usual = soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    before = _data_bytes()
    if soft == resource.RLIM_INFINITY or before + most_bytes < soft:
        resource.setrlimit(resource.RLIMIT_DATA, (before + most_bytes, hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, usual)
        this_process.is_swollen |= _data_bytes() > before + _MOST_LEFT_BYTES


def _data_bytes() -> int:
    return int(Path("/proc/self/statm").read_text().split()[5]) * os.sysconf("SC_PAGE_SIZE")
