"""The commands' results, as tables for people."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import Literal, TypeVar

import numpy as np
import typer
from rich import box
from rich.console import Console
from rich.table import Column, Table

from app.base.files.csv_writer import csv_chunks
from app.base.files.printing import print_notes, print_warnings, printable
from app.sags.decomposition.schemas import CourseStudies
from app.sags.headway.schemas import RoughnessReply, SimulationReply
from app.sags.muto.schemas import RankedSag, RoadRanking
from app.sags.oguchi.schemas import ScreenedSag, Screening
from app.sags.oguchi.service import remedy_text
from app.sags.values import Reply

Result = TypeVar("Result", bound=Reply)


def show(
    result: Result,
    as_json: bool,
    csv_rows: Iterable[Sequence[object]] | Literal[False],
    for_people: Callable[[Result], None],
) -> None:
    if as_json:
        typer.echo(result.model_dump_json())
        return
    if csv_rows is False:
        for_people(result)
    else:
        for chunk in csv_chunks(csv_rows, for_excel=False):
            typer.echo(chunk, nl=False)
    print_notes(getattr(result, "notes", []))
    for part in (result, getattr(result, "second", None)):
        print_warnings(getattr(part, "warnings", []))


def screening(found: Screening) -> None:
    if not found.sags:
        typer.echo("The profile has no concave bend.")
    every = found.sags + found.opposite_sags
    for (name, direction), group in groupby(every, lambda sag: (sag.profile, sag.direction)):
        sags = list(group)
        _table(
            f"{name} towards {direction} stations".strip(),
            ["Station m", "Change %", "Radius m", "Approach m", "Rise m", "Verdict", "Rank"],
            [
                [
                    f"{sag.station_m:.1f}",
                    f"{sag.grade_diff_pct:.2f}",
                    f"{sag.vertical_radius_m:.0f}",
                    _at_least(sag.upstream_length_m, sag.upstream_length_at_least_m, ".0f"),
                    _at_least(sag.downstream_rise_m, sag.downstream_rise_at_least_m, ".1f"),
                    "congests" if sag.congests else "protected",
                    sag.rank,
                ]
                for sag in sags
            ],
        )
        typer.echo("\n".join(map(_reasons, sags)) + "\n")
    typer.echo("The rule rests on 36 sags, and the ranks on 5 events. See docs/sags.md.")


def ranking(found: RoadRanking) -> None:
    _table(
        "The chance that a queue settles, once it has reached the sag",
        ["Sag", "Rank", "Chance", "90 % interval", "Extrapolated"],
        [_chance(sag) for sag in found.sags],
    )
    _table(
        "The chosen features, then others. Each event is left out in turn",
        ["Features", "ABIC", "Settled first", "Brier"],
        [
            [
                ", ".join(model.features) or "none",
                model.abic,
                (left := model.left_out) and f"{left.settled_first:.3g} of {left.events}",
                left and left.brier,
            ]
            for model in [found.model, *found.alternatives]
        ],
    )


def courses(found: CourseStudies) -> None:
    for number, course in enumerate(filter(None, [found, found.second]), 1):
        names = ["runs", "positions", "median_headway_s", "sigma_d", "w1", "w2", "sigma_d_over_w1"]
        rows = [
            [name, getattr(course, name)] for name in [*names, "abic", "position_profile_rms_s"]
        ]
        peak = int(np.argmax(course.position_profile_s))
        rows += [["profile's peak, s", course.position_profile_s[peak]]]
        rows += [[f"at {course.axis}", f"{course.along[peak]:g}"]]
        _table(f"Course {number}", ["Figure", "Value"], rows)
        if course.roughness:
            roughness(course.roughness)


def roughness(found: RoughnessReply) -> None:
    rows: list[list[object]] = []
    for name, sigma in (("By time", found.sigma_time), ("By vehicle", found.sigma_vehicle)):
        rows.append([name, sigma.ml, *sigma.interval95])
        if sigma.mcmc:
            rows.append([f"{name}, MCMC", sigma.mcmc.mean, *sigma.mcmc.interval95])
    _table("Roughness in seconds, with nominal 95 % intervals", ["", "Sigma", "From", "To"], rows)


def simulation(run: SimulationReply) -> None:
    names = ("mean_s", "interior_sd_s", "neighbour_correlation", "negative_share")
    rows = [[name, getattr(run, name), getattr(run, f"exact_{name}")] for name in names]
    rows.append(["acceptance_rate", run.acceptance_rate, None])
    _table(f"Simulated headways, seed {run.seed}", ["Figure", "Sampled", "Exact"], rows)


def _chance(sag: RankedSag) -> list[object]:
    interval = f"{sag.lower90:.2f}-{sag.upper90:.2f}"
    return [sag.name, sag.rank, sag.probability, interval, "yes" * sag.extrapolated]


def _reasons(sag: ScreenedSag) -> str:
    reason = f"protected by {', '.join(sag.protective_factors)}"
    reason = f"smallest change: {remedy_text(sag)}" if sag.congests else reason
    posted = f" (posted {sag.posted_station_m:.1f})" * (sag.posted_station_m != sag.station_m)
    missing = ", ".join(sag.not_assessed) or "nothing"
    return f"{sag.station_m:.1f}{posted}: {reason}\n    not assessed: {missing}"


def _at_least(value: float | None, bound: float | None, form: str) -> str:
    return f">= {bound:{form}}" if value is None else format(value, form)


def _table(title: str, heads: list[str], rows: Iterable[Sequence[object]]) -> None:
    columns = [
        Column(head, justify="right" if n else "left", overflow="fold")
        for n, head in enumerate(heads)
    ]
    table = Table(*columns, box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*map(_cell, row))
    typer.echo(printable(title))
    Console(markup=False, emoji=False, highlight=False).print(table)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.1f}" if abs(value) >= 100 else f"{value:.3g}"
    return "-" if value is None else printable(str(value))
