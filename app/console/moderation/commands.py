"""The `retention` command."""

import typer

from app.base.context import command_context
from app.console.moderation.retention import apply_retention


def retention() -> None:
    """Anonymise old responses now. A running server does this every hour."""
    with command_context() as context:
        typer.echo(f"Responses anonymised: {apply_retention(context)}")
