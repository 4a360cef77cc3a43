"""The `calendar` commands."""

from pathlib import Path
from typing import Annotated

import typer

from app.base.context import command_context
from app.base.files.printing import print_notes
from app.base.files.upload import Upload
from app.forecasting.calendars.schemas import CalendarFileOptions
from app.forecasting.calendars.service import add_file, calendar_of

commands = typer.Typer()


@commands.command("import")
def import_calendar(
    corridor: str,
    file: Path,
    kind: Annotated[
        str | None, typer.Option(help="For entries without one: days_off, working_day or period.")
    ] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Remove the stored entries.")] = False,
) -> None:
    """Add the entries in a table or an iCalendar file, and list the calendar."""
    options = CalendarFileOptions.model_validate({"kind": kind, "replace": replace})
    upload = Upload.from_path(file)
    with command_context() as context:
        calendar = calendar_of(context, add_file(context, corridor, upload, options))
    print_notes(upload.notes)
    if calendar.note:
        typer.echo(f"Note: {calendar.note}", err=True)
    for entry in calendar.entries:
        kind = f"{entry.kind}, every year" if entry.yearly else entry.kind
        typer.echo(f"{entry.first} to {entry.last}: {entry.name.in_language('en')} ({kind})")
