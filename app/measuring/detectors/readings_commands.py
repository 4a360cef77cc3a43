"""The `detectors` commands that export, undo and remove."""

from typing import Annotated

import typer

from app.base.context import command_context
from app.base.files.typed import typed_date
from app.measuring.detectors import undoing
from app.measuring.detectors.commands import SetName
from app.measuring.detectors.exporting import export_readings
from app.measuring.detectors.removing import remove_readings
from app.measuring.detectors.schemas import Dates, PastImport, Removal

commands = typer.Typer()
Day = Annotated[str, typer.Option(metavar="DATE", help="Local to the road. It is included.")]
Yes = Annotated[bool, typer.Option("--yes", help="Do not ask.")]


@commands.command()
def export(set_id: SetName, first_date: Day = "", last_date: Day = "") -> None:
    """Print a stored set's readings, as CSV that imports again."""
    with command_context() as context:
        for piece in export_readings(context, set_id, _dates(first_date, last_date)):
            typer.echo(piece, nl=False)


@commands.command()
def imports(set_id: SetName) -> None:
    """List the imports that can be undone, the latest first."""
    with command_context() as context:
        for each in undoing.list_imports(context, set_id):
            typer.echo(_line(each))


@commands.command()
def undo(
    set_id: SetName,
    import_id: Annotated[str, typer.Argument(metavar="IMPORT", help="As `imports` lists it.")],
    yes: Yes = False,
) -> None:
    """Put back what an import replaced. Later imports, batches and removals stay."""
    with command_context() as context:
        typer.echo(_line(found := undoing.get_import(context, set_id, import_id)))
        if not found.undone_at and (yes or typer.confirm("Undo it?", abort=True)):
            done = undoing.undo_import(context, set_id, import_id)
            typer.echo(f"Undone. Readings put back as they were: {done.undone:,}.")


@commands.command()
def remove(
    set_id: SetName,
    first_date: Day = "",
    last_date: Day = "",
    km: Annotated[list[float] | None, typer.Option(help="A station's post. Repeatable.")] = None,
    yes: Yes = False,
) -> None:
    """Remove the readings of some dates or stations for good."""
    removal = Removal(**dict(_dates(first_date, last_date)), km=km or [])
    with command_context() as context:
        found = remove_readings(context, set_id, removal)
        if not found.readings:
            typer.echo("The set has no such readings.")
            return
        typer.echo(
            f"Readings: {found.readings:,}. Stations: {len(found.km)}. "
            f"Dates: {found.first_date} to {found.last_date}."
        )
        if yes or typer.confirm("Remove them for good?", abort=True):
            remove_readings(context, set_id, removal.model_copy(update={"confirm": found.confirm}))
            typer.echo("Removed.")


def _dates(first: str, last: str) -> Dates:
    return Dates(
        first_date=typed_date(first, "--first-date") if first else None,
        last_date=typed_date(last, "--last-date") if last else None,
    )


def _line(each: PastImport) -> str:
    return (
        f"{each.id}  {each.at:%Y-%m-%d %H:%M} UTC  {each.readings:,} readings of {each.first_date} "
        f"to {each.last_date}  {', '.join(each.files)}{'  (undone)' * bool(each.undone_at)}"
    )
