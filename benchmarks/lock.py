"""Time for which a visit holds its corridor's lock, against release 0.1.0 in the same run."""

import json
import statistics
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR
from app.forecasting.forecasts.baselines import FIG_3
from benchmarks.measuring import Figure, show
from benchmarks.weekend import empty_database, engines
from tests.support.servers import environment
from tests.support.site import TOKEN

_RELEASE = "7e494b2"
_HERE = Path(__file__).parent
_TURNS = 3


def figures() -> Iterator[Figure]:
    archive = subprocess.run(["git", "archive", _RELEASE], cwd=_HERE.parent, capture_output=True)  # noqa: S603, S607
    if archive.returncode:
        print("The release is not in this copy's git history, so this is left out.")
        return
    with TemporaryDirectory() as release, tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(release, filter="data")
        for engine in engines():
            times: dict[Path, list[float]] = {_HERE.parent: [], Path(release): []}
            for source in [*times] * _TURNS:
                times[source] += _visits_ms(source, engine)
            ours_ms, release_ms = map(statistics.median, times.values())
            detail = f"median {ours_ms:.1f} ms against {release_ms:.1f} ms"
            yield Figure(f"A visit's lock, {engine}", ours_ms / release_ms, detail, at_most=1 / 3)


def _visits_ms(source: Path, engine: str) -> list[float]:
    with empty_database(engine) as url:
        settings = environment(database_url=url, operator_token=TOKEN)
        probe = subprocess.run(  # noqa: S603
            [sys.executable, "-P", _HERE / "lock_probe.py"],
            input=json.dumps([EXAMPLE_CORRIDOR, FIG_3]).encode(),
            env=settings | {"PYTHONPATH": str(source)},
            stdout=subprocess.PIPE,
            check=True,
        )
    return list(json.loads(probe.stdout))


if __name__ == "__main__":
    show(figures())
