"""The `token` commands."""

import typer

from app.base.access.token import reset_token
from app.base.context import command_context

commands = typer.Typer()


@commands.command()
def reset() -> None:
    """Replace the token, sign everyone out, and print the new one."""
    with command_context() as context:
        typer.echo(reset_token(context))
