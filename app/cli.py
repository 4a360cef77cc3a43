"""The `peakshift` command. Each subcommand is imported only when it is run."""

import sys
from importlib import import_module
from importlib.metadata import version
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

# What each does, and the modules of its subcommands, or the one that has it as a function.
_COMMANDS = {
    "serve": ("Serve the pages and the API.", "app.serve"),
    "example": ("The Tomei example.", "app.console.example.commands"),
    "corridors": ("Name a corridor's interchanges.", "app.forecasting.editing.commands"),
    "baselines": ("Forecasts before any responses.", "app.forecasting.publishing.commands"),
    "calendar": ("A corridor's own days off and periods.", "app.forecasting.calendars.commands"),
    "actuals": ("Measured travel times.", "app.measuring.actuals.commands"),
    "detectors": (
        "Check, calibrate and forecast from detectors.",
        "app.measuring.detectors.commands",
        "app.measuring.detectors.readings_commands",
        "app.measuring.history.commands",
    ),
    "feeds": ("A detector set's live readings, and their keys.", "app.measuring.feeds.commands"),
    "following": ("Let a corridor run by itself from a set.", "app.measuring.live.commands"),
    "sags": ("The four models of sags.", "app.sags.commands"),
    "token": ("The operator token.", "app.base.access.commands"),
    "db": ("The database in PEAKSHIFT_DATABASE_URL.", "app.console.maintenance.commands"),
    "retention": ("Anonymise old responses now.", "app.console.moderation.commands"),
}


class _LazyGroup(TyperGroup):
    """The help lists stand-ins, and `resolve_command` finds the real thing."""

    def __init__(self, **options: Any) -> None:  # noqa: ANN401
        stand_ins = {name: TyperCommand(name, help=row[0]) for name, row in _COMMANDS.items()}
        super().__init__(**options)
        self.commands.update(stand_ins)

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:  # noqa: ANN401
        if (name := args[0]) in _COMMANDS:
            self.commands[name] = load_command(name)
        return super().resolve_command(ctx, args)


def load_command(name: str) -> Any:  # noqa: ANN401
    does, *sources = _COMMANDS[name]
    own = typer.Typer(name=name, help=does, no_args_is_help=True, add_completion=False)
    for module in map(import_module, sources):
        if hasattr(module, "commands"):
            own.add_typer(module.commands)
        else:
            own.command(name)(getattr(module, name))
    return typer.main.get_command(own)


cli = typer.Typer(
    cls=_LazyGroup, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)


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
    """A motorway congestion forecast that drivers' responses revise."""


def main() -> None:
    """Errors that the user can mend go to standard error, without a traceback."""
    try:
        cli()
    except Exception as error:
        from app.base.command_errors import worded

        if text := worded(error):
            sys.exit(text)
        raise
