"""The `baselines` commands."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from app.base.context import Context, command_context
from app.base.files.printing import print_notes
from app.base.files.spelling import listed
from app.base.files.upload import Upload
from app.forecasting.corridors.service import corridor_named
from app.forecasting.publishing.baseline_files import read_baselines
from app.forecasting.publishing.drafts import Drafts
from app.forecasting.publishing.schemas import CLEAR_OTHERS, FileOptions
from app.forecasting.publishing.service import publish
from app.forecasting.slot_files import command_options as shared
from models.errors import Message

commands = typer.Typer()


@commands.command("import")
def import_baselines(
    given: typer.Context,
    corridor: str,
    file: Path,
    entry: Annotated[
        str, typer.Option(help="For travel times: their entry, or the one to read.")
    ] = "",
    direction: shared.DirectionOption = "",
    route: shared.RouteOption = "",
    head: shared.HeadOption = "",
    lane: shared.LaneOption = "",
    sheet: shared.SheetOption = "",
    year: shared.YearOption = None,
    bottleneck: Annotated[
        str, typer.Option(help="For rows that name no head, or for those that --head picks.")
    ] = "",
    map_head: Annotated[
        list[str] | None,
        typer.Option(help="HEAD=BOTTLENECK, or HEAD= to skip its rows. May be repeated."),
    ] = None,
    clear_others: Annotated[bool, typer.Option("--clear-others", help=CLEAR_OTHERS)] = False,
    skip_incomplete: Annotated[
        bool, typer.Option("--skip-incomplete", help="Pass over incomplete announcements.")
    ] = False,
    preview: Annotated[bool, typer.Option("--preview", help="Store nothing.")] = False,
) -> None:
    """Publish every date in a file of announcements, queue lengths, travel times or demand."""
    options = FileOptions(**{name: given.params[name] for name in FileOptions.model_fields})
    with command_context() as context:
        upload = Upload.from_path(file)
        drafts = read_baselines(corridor_named(context, corridor), upload, options)
        publish_and_report(
            context, corridor, drafts, upload.notes, preview=preview, keep_others=not clear_others
        )


def publish_and_report(
    context: Context,
    corridor: str,
    drafts: Drafts,
    notes: Sequence[Message],
    *,
    preview: bool,
    keep_others: bool = False,
) -> None:
    revised = publish(context, corridor, drafts, preview=preview, keep_others=keep_others)
    print_notes(notes)
    if replaced := [forecast.date for forecast, revision in revised if revision.replaces]:
        typer.echo(f"Note: This replaces the baselines of {listed(replaced)}.", err=True)
    for forecast, revision in revised:
        typer.echo(
            f"{forecast.date}: worst delay {forecast.worst_delay_min:.1f} min, "
            f"total delay {forecast.result.total_delay_vh:,.0f} vehicle-hours"
        )
        if revision.kept:
            typer.echo(f"Note for {forecast.date}: kept {', '.join(revision.kept)}.", err=True)
        for warning in [*revision.warnings, *forecast.warnings]:
            typer.echo(f"Warning for {forecast.date}: {warning}", err=True)
    typer.echo("This was a preview. Nothing is stored." if preview else "Published.")
