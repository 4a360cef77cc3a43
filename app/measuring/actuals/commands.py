"""The `actuals` commands."""

from pathlib import Path
from typing import Annotated

import typer

from app.base.context import command_context
from app.base.files.upload import Upload
from app.forecasting.corridors.service import road_named
from app.measuring.actuals.files import read_actuals
from app.measuring.actuals.service import store_actuals

commands = typer.Typer(help="Measured travel times.", no_args_is_help=True)


@commands.command("import")
def import_actuals(
    corridor: str,
    file: Path,
    entry: Annotated[str, typer.Option(help="If the file has no entry column.")] = "",
    exit: Annotated[str, typer.Option(help="Likewise. Without either, the last bottleneck.")] = "",
) -> None:
    """Store the measured travel times of past dates, for the console to score."""
    with command_context() as context:
        road = road_named(context, corridor)
        found = read_actuals(road, Upload.from_path(file), (entry, exit), context.now())
        store_actuals(context, corridor, found)
    for date, actuals in found:
        minutes = [value for value in actuals.minutes if value is not None]
        mean = sum(minutes) / len(minutes)
        way = f"{actuals.entry} to {actuals.exit}" if actuals.exit else actuals.entry
        typer.echo(f"{date} from {way}: {len(minutes)} slots, mean {mean:.2f} min")
