"""A batch against the length of a set's history, and the memory for a national DATEX II file.

`python -m benchmarks.feeds FILE` reads that file in place of a made-up one.
"""

import datetime as dt
import gzip
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

import numpy as np

from app.base.context import Context
from app.base.files.upload import Upload
from app.base.settings import Settings
from app.measuring.detectors.recent import Batch, add_batch, recent_readings
from app.measuring.detectors.store import add_readings
from benchmarks.measuring import Figure, show
from models.detectors.readings import Readings
from tests.support.datex import measured, site_table

_NOW = dt.datetime(2027, 8, 4, tzinfo=dt.UTC)
_NOW_MIN = int(_NOW.timestamp()) // 60
_KM = np.arange(50.0)
_DAYS, _BATCHES, _SITES = (30, 300), 288, 21_000
_IMPORT = """
import resource, sys
from app.cli import cli
cli(["detectors", "import", "national", *sys.argv[1:], "--timezone", "UTC"], standalone_mode=False)
unit = 1 if sys.platform == "darwin" else 1024
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
"""


def _national_file(folder: Path) -> Path:
    """Version 3, with records and values together, and as large as NDW's."""
    kinds = [(n, "Speed" if n % 2 else "Flow") for n in range(18)]
    values = measured({"NAME": [(n, kind, 100) for n, kind in kinds]}, 3, publisher="NDWNL")
    records = site_table({"NAME": [(n, kind, None) for n, kind in kinds]}, 3)
    head, site, tail = re.split(b"(<roa:siteM.*siteMeasurements>)", values)
    site += re.split(b"</?measurementSiteTable>", records)[1]
    with gzip.open(path := folder / "national.xml.gz", "wb", compresslevel=1) as file:
        file.write(head)
        file.writelines(site.replace(b"NAME", b"%d" % n) for n in range(_SITES))
        file.write(tail)
    return path


def _memory(folder: Path, path: Path) -> Figure:
    upload = Upload.from_path(path)
    start = b"".join(islice(upload.pieces(), 4))
    names = re.findall(rb'SiteReference [^>]*?id="([^"]+)"', start)[:50]
    lines = [b"%s,%d\n" % (name, km) for km, name in enumerate(names)]
    (stations := folder / "stations.csv").write_bytes(b"".join([b"station,km\n", *lines]))
    began_s = time.monotonic()
    printed = subprocess.check_output(  # noqa: S603
        [sys.executable, "-c", _IMPORT, path, stations],
        cwd=Path(__file__).parents[1],
        env={"PEAKSHIFT_DATABASE_URL": f"sqlite:///{folder / 'national.db'}"},
    )
    return Figure(
        "Peak memory for importing a national DATEX II minute, MB",
        int(printed.split()[-1]) / 1e6,
        f"The whole process, in {time.monotonic() - began_s:.0f} s: {len(names)} stations "
        f"from {sum(map(len, upload.pieces())) / 1e6:.0f} MB of XML",
        at_most=200,
    )


def _history(context: Context) -> Figure:
    for days in _DAYS:
        starts_min = np.arange(_NOW_MIN - 1440 * days, _NOW_MIN, 5)
        values = np.full((len(starts_min), len(_KM)), 90.0)
        add_readings(context, str(days), "UTC", Readings(starts_min, 5, _KM, 20 * values, values))
    spent_s = dict.fromkeys(_DAYS, 0.0)
    for minute in range(_NOW_MIN, _NOW_MIN + 5 * _BATCHES, 5):
        batch = Batch(np.full(len(_KM), 60 * minute), _KM, 1500 + _KM, 50 + _KM, 300)
        for days in _DAYS:
            began_s = time.process_time()
            add_batch(context, str(days), batch)
            with context.database.read() as session:
                recent_readings(session, str(days), minute - 1440)
            spent_s[days] += time.process_time() - began_s
    short_ms, long_ms = (1000 * spent_s[days] / _BATCHES for days in _DAYS)
    return Figure(
        "A batch stored and the last day read, with ten times the history",
        long_ms / short_ms,
        f"{len(_KM)} stations: {long_ms:.1f} ms against {short_ms:.1f} ms",
        at_most=1.2,
    )


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # First, because a child starts from its parent's peak.
        yield _memory(folder, Path(sys.argv[1]) if sys.argv[1:] else _national_file(folder))
        context = Context.open(Settings(database_url=f"sqlite:///{folder / 'a.db'}"), lambda: _NOW)
        with closing(context.database):
            yield _history(context)


if __name__ == "__main__":
    show(figures())
