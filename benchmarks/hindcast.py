"""A year of hindcasts on Amsterdam's A10, against reading the file. See docs/history.md."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from app.base.files.upload import Upload
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import read_detectors
from app.measuring.history.hindcast import run_hindcast
from app.measuring.history.schemas import HindcastOptions
from benchmarks.measuring import Figure, best_seconds, show
from models.detectors.readings import Readings

FILE = Path(__file__).parents[2] / "shared" / "data" / "detectors" / "a10-amsterdam.csv.gz"
ZONE = "Europe/Amsterdam"
_OPTIONS = HindcastOptions.model_validate({"from": "2019-01-01", "slot_minutes": 30})
_PEAK_MEMORY = """
import resource, sys
from benchmarks.hindcast import hindcast, read
hindcast(read())
unit = 1 if sys.platform == "darwin" else 1024
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
"""


def read() -> Readings:
    return read_detectors([Upload.from_path(FILE)], ReadOptions(timezone=ZONE)).readings


def hindcast(readings: Readings) -> str:
    return run_hindcast(Survey(readings, ZONE), _OPTIONS).model_dump_json()


def figures() -> Iterator[Figure]:
    # First, because a child starts from its parent's peak.
    command = [sys.executable, "-c", _PEAK_MEMORY]
    peak_gb = int(subprocess.check_output(command, cwd=Path(__file__).parents[1])) / 1e9  # noqa: S603
    readings = read()
    # In turns, so that a busy spell of the machine falls on both alike.
    turns = [(best_seconds(read, 1), best_seconds(lambda: hindcast(readings), 1)) for _ in range(2)]
    reading_s, hindcast_s = map(min, zip(*turns, strict=True))
    yield Figure(
        "A year of hindcasts, against reading the file",
        hindcast_s / reading_s,
        f"{hindcast_s:.1f} s against {reading_s:.1f} s",
        at_most=10,
    )
    yield Figure(
        "Peak memory for reading and hindcasts, GB", peak_gb, "The whole process", at_most=1
    )


if __name__ == "__main__":
    if FILE.exists():
        show(figures())
    else:
        print("Skipped: the public detector data are not here.")
