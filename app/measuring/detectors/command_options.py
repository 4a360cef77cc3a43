"""The options that the `detectors` commands share, and reading the files that they name."""

from collections.abc import Callable
from functools import wraps
from inspect import Signature, signature
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from app.base.files.printing import print_notes
from app.base.files.times import DateOrder
from app.base.files.upload import Upload
from app.measuring.detectors.formats import options
from app.measuring.detectors.formats.listed import Listed
from app.measuring.detectors.formats.reading import Found, read_detectors
from models.detectors.readings import Direction
from models.errors import InputError

_ROWS_PER_LINE = 500_000

Files = Annotated[list[Path], typer.Argument(help="Readings, and any station or segment table.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON only.")]
Zone = Annotated[str, typer.Option(help="Of the road, such as Asia/Tokyo.")]
MaybeZone = Annotated[str | None, typer.Option(help="Of the road, such as Asia/Tokyo.")]
Way = Annotated[Direction | None, typer.Option(help="Of the posts, as traffic goes.")]
BottleneckKm = Annotated[float | None, typer.Option(help="Makes this the only bottleneck.")]
MergeKm = Annotated[float | None, typer.Option(help="Where a side road joins.")]
Capacity = Annotated[float | None, typer.Option(help="Where no flow was counted in a queue.")]
CorridorSlots = Annotated[
    int | None, typer.Option(help="15, 30 or 60. By default it stays, or is 60.")
]
Region = Annotated[str | None, typer.Option(help="Whose holidays, such as US-UT.")]


def _unclear(text: str | None = None) -> object:
    return typer.Option(help=text, rich_help_panel="For files that do not say")


def _reading_options(
    position_unit: Annotated[options.PositionUnit | None, _unclear()] = None,
    speed_unit: Annotated[options.SpeedUnit | None, _unclear()] = None,
    flow_unit: Annotated[options.FlowUnit | None, _unclear("Per interval, or per hour.")] = None,
    date_order: Annotated[DateOrder | None, _unclear()] = None,
    stamps: Annotated[options.Stamps | None, _unclear("Where in its interval a time is.")] = None,
    interval_s: Annotated[int | None, _unclear("Of one reading.")] = None,
    carriageway: Annotated[str, _unclear("Which to read of several.")] = "",
) -> None:
    """Only its parameters are used."""


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the options that `read_files` picks out of its context."""
    own, added = signature(command).parameters, signature(_reading_options).parameters

    @wraps(command)
    def run(**given: object) -> None:
        command(**{name: given[name] for name in own})

    vars(run)["__signature__"] = Signature([*own.values(), *added.values()])
    return run


def read_files(
    paths: list[Path], given: typer.Context, listed: Listed | None = None, **overrides: object
) -> Found:
    """`given` has the command's options. Progress and notes go to standard error."""
    chosen = {k: v for k, v in given.params.items() if k in options.ReadOptions.model_fields}
    reading = options.ReadOptions.model_validate(chosen | overrides)
    console, rows = Console(stderr=True), 0
    columns = SpinnerColumn(), TextColumn("{task.completed:,.0f} rows read"), TimeElapsedColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=None)

        def advance(more: int) -> None:
            nonlocal rows
            rows += more
            bar.advance(task, more)
            if not console.is_terminal and rows % _ROWS_PER_LINE < more:
                typer.echo(f"{rows:,} rows read", err=True)

        try:
            found = read_detectors(
                [Upload.from_path(path) for path in paths], reading, advance, listed
            )
        except InputError as error:
            if error.field in chosen:
                error.field = "--" + error.field.replace("_", "-")
            raise
    print_notes(found.notes)
    return found
