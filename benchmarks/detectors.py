"""Reading and calibrating a simulated year of 20 stations, against merely parsing its numbers."""

import csv
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from app.base.files.upload import Upload
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import read_detectors
from app.measuring.detectors.sample import SAMPLE_ROAD, simulated_lines
from app.measuring.detectors.schemas import CorridorOptions
from benchmarks.measuring import Figure, best_seconds, show

_ROAD = replace(SAMPLE_ROAD, stations_km=tuple(round(0.5 + 0.7 * n, 1) for n in range(20)))
_ZONE = "America/Denver"
_YEAR, _QUARTER = 364, 91
_PEAK_MEMORY = """
import resource, sys
from pathlib import Path
from benchmarks.detectors import read_and_calibrate
read_and_calibrate(Path(sys.argv[1]))
unit = 1 if sys.platform == "darwin" else 1024
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
"""


def read_and_calibrate(path: Path) -> None:
    found = read_detectors([Upload.from_path(path)], ReadOptions(timezone=_ZONE))
    Survey(found.readings, _ZONE).calibration_reply(CorridorOptions(name="Simulated"))


def _parse_numbers(path: Path) -> None:
    with path.open(newline="") as file:
        rows = csv.reader(file)
        next(rows), next(rows)
        for _, km, flow, speed in rows:
            float(km), float(flow), float(speed)


def _peak_bytes(path: Path) -> int:
    command = [sys.executable, "-c", _PEAK_MEMORY, str(path)]
    return int(subprocess.check_output(command, cwd=Path(__file__).parents[1]))  # noqa: S603


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        year, quarter = (Path(folder) / f"{days}.csv" for days in (_YEAR, _QUARTER))
        for path in (year, quarter):
            with path.open("w") as file:
                file.writelines(simulated_lines(_ROAD, int(path.stem)))
        # First, because a child starts from its parent's peak.
        peak_gb = _peak_bytes(year) / 1e9
        works = (
            partial(_parse_numbers, year),
            partial(read_and_calibrate, year),
            partial(read_and_calibrate, quarter),
        )
        # In turns, so that a busy spell of the machine falls on all three alike.
        turns = [[best_seconds(work, 1) for work in works] for _ in range(5)]
        parsing_s, year_s, quarter_s = map(min, zip(*turns, strict=True))
    rows = _YEAR * 288 * len(_ROAD.stations_km)
    yield Figure(
        "A year of detectors read and calibrated, against the csv module",
        year_s / parsing_s,
        f"{rows:,} simulated rows: {year_s:.2f} s against {parsing_s:.2f} s",
        at_most=5,
    )
    yield Figure(
        "Time for each row of a year, against a quarter",
        year_s / quarter_s * _QUARTER / _YEAR,
        f"{year_s:.2f} s against {quarter_s:.2f} s for a quarter of the rows",
        at_most=1.25,
    )
    yield Figure("Peak memory for the year, GB", peak_gb, "The whole process", at_most=1)


if __name__ == "__main__":
    show(figures())
