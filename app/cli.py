"""The `peakshift` command."""

import sys
from importlib.metadata import version
from typing import Annotated

import typer
from pydantic import ValidationError
from sqlalchemy import exc

from app.base.access import commands as operators
from app.base.problems import Problem, explain
from app.console.example import commands as example
from app.console.maintenance import commands as maintenance
from app.console.moderation import commands as moderation
from app.forecasting.calendars import commands as calendars
from app.forecasting.editing import naming_commands as corridors
from app.forecasting.publishing import commands as publishing
from app.measuring.actuals import commands as actuals
from app.measuring.detectors import commands as detectors
from app.measuring.history import commands as history
from app.sags import commands as sags
from app.serve import serve
from models.errors import InputError

cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
cli.command()(serve)
cli.add_typer(example.commands, name="example")
cli.add_typer(corridors.commands, name="corridors")
cli.add_typer(publishing.commands, name="baselines")
cli.add_typer(calendars.commands, name="calendar")
cli.add_typer(actuals.commands, name="actuals")
detectors.commands.add_typer(history.commands)
cli.add_typer(detectors.commands, name="detectors")
cli.add_typer(sags.commands, name="sags")
cli.add_typer(operators.commands, name="token")
cli.add_typer(maintenance.commands, name="db")
cli.command()(moderation.retention)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(version("peakshift"))
        raise typer.Exit


@cli.callback()
def _peakshift(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """A motorway congestion forecast that drivers' answers revise."""


def main() -> None:
    """Errors that the user can mend go to standard error, without a traceback."""
    try:
        cli()
    except (InputError, Problem) as error:
        sys.exit(f"Error: {_worded(error)}")
    except ValidationError as invalid:
        faults = [explain(details) for details in invalid.errors()]
        if invalid.title == "Settings":
            for fault in faults:
                fault.field = f"PEAKSHIFT_{fault.field.upper()}"
        sys.exit("\n".join(f"Error: {_worded(fault)}" for fault in faults))
    except (exc.DatabaseError, exc.TimeoutError) as error:
        sys.exit(f"Error: the database cannot be used: {getattr(error, 'orig', error)}")


def _worded(error: InputError | Problem) -> str:
    return f"{error.field}: {error}" if error.field else str(error)
