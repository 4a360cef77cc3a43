"""The `example` commands."""

from typing import Annotated

import typer

from app.base.context import command_context
from app.base.files.typed import typed_date
from app.console.example.service import EXAMPLE_ID, EXAMPLES, publish_direction
from app.console.example.synthetic import add_synthetic_responses

commands = typer.Typer()


@commands.command()
def responses(
    date: Annotated[str, typer.Option(help="By default, the first date after today.")] = "",
    count: Annotated[int, typer.Option(min=1, max=20_000)] = 148,
    seed: Annotated[int, typer.Option(min=0)] = 1,
    corridor: Annotated[str, typer.Option(help="Any corridor marked as an example.")] = EXAMPLE_ID,
) -> None:
    """Add made-up responses, marked as synthetic, to an example date."""
    day = typed_date(date, "--date") if date else None
    with command_context() as context:
        if corridor in EXAMPLES and not day:
            publish_direction(context, EXAMPLES[corridor])
        forecast = add_synthetic_responses(context, corridor, day, count, seed)
    typer.echo(
        f"{forecast.date} now has {forecast.respondents} responses, synthetic ones included."
    )
    typer.echo(f"See them at /operator/corridors/{corridor}/dates/{forecast.date}")
