"""Two workers against one on PostgreSQL, under a mixed load on a single corridor."""

from collections.abc import Iterator

from benchmarks.load import in_turns
from benchmarks.measuring import Figure, show
from benchmarks.weekend import engines, weekend


def figures() -> Iterator[Figure]:
    if "PostgreSQL" not in engines():
        return
    with weekend("PostgreSQL", 296, workers=2) as double, weekend("PostgreSQL", 296) as single:
        targets = [(each.server.url, each.mixed) for each in (double, single)]
        two, one = in_turns(*targets, connections=16, rounds=10)
    detail = f"{two.rate:,.0f} against {one.rate:,.0f} requests a second"
    yield Figure("Two workers' rate", two.rate / one.rate, detail)
    detail = f"{two.p99_ms:.0f} ms against {one.p99_ms:.0f} ms"
    yield Figure("Two workers' p99", two.p99_ms / one.p99_ms, detail)


if __name__ == "__main__":
    show(figures())
