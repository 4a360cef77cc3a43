"""The `feeds` commands."""

from typing import Annotated
from zoneinfo import ZoneInfo

import typer

from app.base.access.schemas import NamedKeyRequest
from app.base.context import command_context
from app.base.fields import LARGEST_ROW_ID
from app.measuring.detectors.commands import SetName
from app.measuring.detectors.store import zone_for
from app.measuring.feeds import keys, retiring
from app.measuring.feeds.state import feed_state

commands = typer.Typer()


@commands.command()
def key(set_id: SetName, name: Annotated[str, typer.Argument(help="The sender's.")]) -> None:
    """Print a new key that can send readings to this set, and do nothing else."""
    with command_context() as context:
        typer.echo(keys.create_key(context, set_id, NamedKeyRequest(name=name).name).key)


@commands.command()
def revoke(
    set_id: SetName,
    number: Annotated[int, typer.Argument(min=1, max=LARGEST_ROW_ID, help="As `show` lists it.")],
) -> None:
    """Revoke a key. The readings that were sent with it stay."""
    with command_context() as context:
        typer.echo(f"Revoked the key of {keys.revoke_key(context, set_id, number).partner}.")


@commands.command()
def retire(
    set_id: SetName, undo: Annotated[bool, typer.Option("--undo", help="Watch it again.")] = False
) -> None:
    """Stop fetching, and raise no concern about this feed until new readings come."""
    with command_context() as context:
        (retiring.watch_feed if undo else retiring.retire_feed)(context, set_id)
        typer.echo(f"Status: {feed_state(context, set_id).status}.")


@commands.command()
def show(set_id: SetName) -> None:
    """Tell whether readings are coming in, and list the keys."""
    with command_context() as context:
        state, known = feed_state(context, set_id), keys.all_keys(context, set_id)
        zone = ZoneInfo(zone_for(context, set_id, None))
    typer.echo(f"Status: {state.status}. {state.reason or state.lasting_fault or ''}".strip())
    if state.measured_until:
        typer.echo(f"Measured until {state.measured_until.astimezone(zone):%Y-%m-%d %H:%M}.")
    for each in known:
        typer.echo(f"Key {each.id}: {each.partner}{' (revoked)' if each.revoked_at else ''}")
