"""Findings as tables for a terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from app.measuring.detectors.schemas import CalibrationReply, CheckReply
from models.detectors.evidence import Estimate

_MOST_PERIODS = 20


def print_check(reply: CheckReply) -> None:
    console = terminal()
    console.print(f"{reply.rows:,} rows, in intervals of {reply.interval_min} min.")
    rows = (
        (
            each.km,
            f"{each.usable_readings:,}",
            f"Suspect. {each.reason}" if each.suspect else "Sound",
        )
        for each in reply.stations
    )
    console.print(table_of(["Station, km", "Usable readings", "Verdict"], rows))
    if reply.periods:
        longest = sorted(reply.periods, key=lambda each: each.start - each.end)[:_MOST_PERIODS]
        console.print(f"Faulty periods: {reply.faulty_periods}. The longest:")
        periods = ((p.km, f"{p.start:%Y-%m-%d %H:%M}", p.end - p.start, p.reason) for p in longest)
        console.print(table_of(["Station, km", "From", "Lasting", "Reason"], periods))


def print_evidence(reply: CalibrationReply) -> None:
    """To standard error, which leaves the corridor alone on standard output."""
    console = terminal(stderr=True)
    console.print(f"Direction: {reply.direction}. {reply.direction_reason}")
    for neck in reply.bottlenecks:
        capacity = _backed(neck.capacity_vph, neck.capacity_source)
        console.print(
            f"Bottleneck at {neck.km} km, queued on {neck.queue_days} d, veh/h: {capacity}"
        )
        if neck.mainline_capacity_vph:
            console.print(
                f"  Mainline above the merge, veh/h: {_backed(neck.mainline_capacity_vph)}"
            )
        if neck is not reply.bottlenecks[0]:
            console.print(f"  Share from the one before: {_backed(neck.through_share)}")
        fewest = min(hour.intervals for hour in neck.background_vph)
        behind = f"at least {fewest} intervals for each hour"
        behind = "assumed" if "background_vph" in neck.assumed else behind
        console.print(f"  Background demand: {behind}.")
    rows = (
        (
            fit.station_km,
            fit.critical_speed_kmh or "-",
            _backed(fit.free_speed_kmh),
            _backed(fit.queue_density_vpkm),
        )
        for fit in reply.sections
    )
    console.print(table_of(["Station, km", "Critical, km/h", "Free, km/h", "Queue, veh/km"], rows))
    if reply.left_out_km:
        console.print(f"Suspect stations left out, km: {', '.join(map(str, reply.left_out_km))}")


def _backed(estimate: Estimate, otherwise: str = "assumed") -> str:
    behind = (
        f"{estimate.intervals} intervals, {estimate.days} d" if estimate.intervals else otherwise
    )
    return f"{estimate.value:g} ({behind})"


def terminal(*, stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False)
    if not console.is_terminal:
        console.width = 120
    return console


def table_of(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    table = Table(*headers, box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*map(str, row))
    return table
