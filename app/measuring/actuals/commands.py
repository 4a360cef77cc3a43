"""The `actuals` commands."""

from pathlib import Path
from typing import Annotated

import typer

from app.base.context import command_context
from app.base.files.printing import print_notes
from app.base.files.upload import Upload
from app.forecasting.slot_files import command_options as shared
from app.measuring.actuals import files
from app.measuring.actuals.schemas import ActualsOptions

commands = typer.Typer()


@commands.command("import")
def import_actuals(
    given: typer.Context,
    corridor: str,
    file: Path,
    entry: Annotated[str, typer.Option(help="The rows' entry, if the file names none.")] = "",
    exit: Annotated[str, typer.Option(help="Likewise. Without any, the last interchange.")] = "",
    direction: shared.DirectionOption = "",
    route: shared.RouteOption = "",
    head: shared.HeadOption = "",
    lane: shared.LaneOption = "",
    sheet: shared.SheetOption = "",
    year: shared.YearOption = None,
) -> None:
    """Store the measured travel times of past dates, for the console to score."""
    options = ActualsOptions(**{name: given.params[name] for name in ActualsOptions.model_fields})
    upload = Upload.from_path(file)
    with command_context() as context:
        found = files.import_actuals(context, corridor, upload, options)
    print_notes(upload.notes)
    for actuals, stored in found:
        minutes = [value for value in actuals.minutes if value is not None]
        mean = sum(minutes) / len(minutes)
        way = f"{stored.entry} to {stored.exit}"
        typer.echo(f"{stored.date} from {way}: {len(minutes)} slots, mean {mean:.2f} min")
