"""The `token` commands."""

import typer

from app.context import command_context
from app.operators.token import reset_token

commands = typer.Typer(help="The operator token.", no_args_is_help=True)


@commands.command()
def reset() -> None:
    """Replace the token, sign everyone out, and print the new one."""
    with command_context() as context:
        typer.echo(reset_token(context))
