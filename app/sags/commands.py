"""The `sags` commands."""

import typer

commands = typer.Typer(help="The four models of sags.", no_args_is_help=True)
