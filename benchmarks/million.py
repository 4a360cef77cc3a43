"""A million responses on one weekend, against an almost empty database."""

import re
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from app.console.example.service import EXAMPLE_ID
from benchmarks.journey import Trip, visit_ms
from benchmarks.load import in_turns, once
from benchmarks.measuring import Figure, show
from benchmarks.weekend import Weekend, engines, weekend
from tests.support.site import TOKEN

_RESPONSES = 1_000_000
_CONSOLE = "/operator/corridors/tomei-inbound"


def figures() -> Iterator[Figure]:
    for engine in engines():
        with weekend(engine, _RESPONSES) as full, weekend(engine, 296) as empty:
            yield from _console(engine, full, empty)
            for name, work in (("Reading", "read"), ("A submission", "submit")):
                targets = [(each.server.url, getattr(each, work)) for each in (full, empty)]
                pair = [result.median_ms for result in in_turns(*targets, connections=1, rounds=4)]
                detail = "median {:.2f} ms against {:.2f} ms, one at a time".format(*pair)
                yield Figure(f"{name}, {engine}", pair[0] / pair[1], detail, at_most=1.2)
            yield _read_after_submission(engine, full, empty)
            yield _visit(engine, full, empty)


def _read_after_submission(engine: str, full: Weekend, empty: Weekend) -> Figure:
    """No ready-made reply can serve it."""

    def read_ms(of: Weekend) -> float:
        once(of.server.url, of.submit())
        return 1000 * once(of.server.url, of.read())

    pairs = [(read_ms(full), read_ms(empty)) for _ in range(300)]
    full_ms, empty_ms = map(statistics.median, zip(*pairs, strict=True))
    detail = f"median {full_ms:.2f} ms against {empty_ms:.2f} ms"
    return Figure(f"A read after a submission, {engine}", full_ms / empty_ms, detail, at_most=1.2)


def _visit(engine: str, full: Weekend, empty: Weekend) -> Figure:
    """A mean, since only some visits pay for screening a busy date."""
    trip = Trip(EXAMPLE_ID, full.sunday, "gotemba", "tokyo")
    pairs = [(visit_ms(full, trip, n), visit_ms(empty, trip, n)) for n in range(60)]
    full_ms, empty_ms = map(statistics.mean, zip(*pairs, strict=True))
    detail = f"mean {full_ms:.0f} ms against {empty_ms:.0f} ms"
    return Figure(f"A driver's visit, {engine}", full_ms / empty_ms, detail)


def _console(engine: str, full: Weekend, empty: Weekend) -> Iterator[Figure]:
    with full.server.client() as large, empty.server.client() as small:
        for http in (large, small):
            http.post("/operator/sign-in", data={"token": TOKEN})
        pages = ["/operator", f"{_CONSOLE}/dates/{full.sunday}", f"{_CONSOLE}/responses"]
        pages += [f"{_CONSOLE}/responses?date={full.sunday}", f"{_CONSOLE}/responses?status=held"]
        pages += [f"{_CONSOLE}/{name}" for name in ("scores", "behaviour", "what-if")]

        def median_ms(page: str, on_full: bool) -> float:
            replies = ((large if on_full else small).get(page).raise_for_status() for _ in range(5))
            return float(statistics.median(1000 * r.elapsed.total_seconds() for r in replies))

        times = {page: (median_ms(page, True), median_ms(page, False)) for page in pages}
        worst = max(times, key=lambda page: times[page][0] / times[page][1])
        detail = "{:.0f} ms against {:.0f} ms, at ".format(*times[worst]) + worst
        detail += f"; the slowest page takes {max(pair[0] for pair in times.values()):.0f} ms"
        yield Figure(f"The console, {engine}", times[worst][0] / times[worst][1], detail)

        before_mb, started = _peak_memory_mb(full), time.perf_counter()
        with large.stream("GET", f"{_CONSOLE}/responses.csv") as export:
            lines = sum(chunk.count(b"\n") for chunk in export.raise_for_status().iter_bytes())
        seconds, after_mb = time.perf_counter() - started, _peak_memory_mb(full)
    if before_mb:
        detail = (
            f"{after_mb:.0f} MB after {lines:,} lines in {seconds:.0f} s, {before_mb:.0f} MB before"
        )
        yield Figure(f"Peak memory after an export, {engine}", after_mb / before_mb, detail)


def _peak_memory_mb(of: Weekend) -> float:
    """Zero where the system does not tell."""
    status = Path(f"/proc/{of.server.process.pid}/status")
    found = re.search(r"VmHWM:\s+(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) / 1024 if found else 0


if __name__ == "__main__":
    show(figures())
