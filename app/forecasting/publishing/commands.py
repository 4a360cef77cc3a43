"""The `baselines` commands."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from app.base.context import Context, command_context
from app.base.files.upload import Upload
from app.forecasting.corridors.service import road_named
from app.forecasting.publishing.baseline_files import read_baselines
from app.forecasting.publishing.schemas import FileOptions
from app.forecasting.publishing.service import Drafts, preview_baselines, publish_baselines
from models.errors import Message

commands = typer.Typer(help="Forecasts before anyone has answered.", no_args_is_help=True)


@commands.command("import")
def import_baselines(
    corridor: str,
    file: Path,
    entry: Annotated[str, typer.Option(help="For travel times without an entry column.")] = "",
    direction: Annotated[str, typer.Option(help="Only announcements with this direction.")] = "",
    head: Annotated[str, typer.Option(help="Only announcements with this queue head.")] = "",
    skip_incomplete: Annotated[
        bool, typer.Option("--skip-incomplete", help="Pass over incomplete announcements.")
    ] = False,
    preview: Annotated[bool, typer.Option("--preview", help="Store nothing.")] = False,
) -> None:
    """Publish every date in a file of announcements, queue lengths, travel times or demand."""
    options = FileOptions(
        entry=entry, direction=direction, head=head, skip_incomplete=skip_incomplete
    )
    with command_context() as context:
        found = read_baselines(road_named(context, corridor), Upload.from_path(file), options)
        publish_and_report(context, corridor, found.drafts, found.notes, preview=preview)


def publish_and_report(
    context: Context, corridor: str, drafts: Drafts, notes: Sequence[Message], *, preview: bool
) -> None:
    forecasts = (preview_baselines if preview else publish_baselines)(context, corridor, drafts)
    for note in notes:
        typer.echo(f"Note: {note}", err=True)
    for forecast in forecasts:
        typer.echo(
            f"{forecast.date}: worst delay {forecast.worst_delay_min:.1f} min, "
            f"total delay {forecast.result.total_delay_vh:,.0f} vehicle-hours"
        )
        for warning in forecast.warnings:
            typer.echo(f"Warning for {forecast.date}: {warning}", err=True)
    typer.echo("This was a preview. Nothing is stored." if preview else "Published.")
