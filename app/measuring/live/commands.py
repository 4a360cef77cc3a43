"""The `following` commands."""

from typing import Annotated

import typer

from app.base.context import command_context
from app.base.files.printing import print_notes, print_warnings
from app.measuring.detectors.commands import SetName
from app.measuring.live import service
from app.measuring.live.schemas import USUAL_DAYS_AHEAD, FollowingRequest
from app.measuring.live.upkeep import keep_up

commands = typer.Typer()


@commands.command()
def start(
    corridor: str,
    set_id: SetName,
    days_ahead: Annotated[
        int, typer.Option(help="How many dates to keep published, from today.")
    ] = USUAL_DAYS_AHEAD,
) -> None:
    """Publish the coming dates now. A running server keeps them up, corrects and scores."""
    with command_context() as context:
        service.follow(context, corridor, FollowingRequest(set=set_id, days_ahead=days_ahead))
        typer.echo(f"{corridor} now follows {set_id}.")
        keep_up(context, corridor)
    show(corridor)


@commands.command()
def show(corridor: str) -> None:
    """Tell how far a corridor has published and measured."""
    with command_context() as context:
        state = service.get_following(context, corridor)
    typer.echo(f"Set: {state.set}. Days ahead: {state.days_ahead}.")
    if state.published_until:
        typer.echo(f"Published until {state.published_until}.")
    if state.measured_until:
        typer.echo(f"Measured until {state.measured_until:%Y-%m-%d %H:%M}.")
    print_notes(state.notes)
    print_warnings([state.error] if state.error else [])


@commands.command()
def stop(corridor: str) -> None:
    """The published dates stay."""
    with command_context() as context:
        service.stop_following(context, corridor)
    typer.echo(f"{corridor} follows no detector set.")
