"""The `db` commands."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from app.base.context import command_context
from app.base.db.copying import copy_database
from app.base.db.engine import Database
from app.base.problems import Problem
from app.base.settings import Settings
from app.console.maintenance import backups, counts

commands = typer.Typer()
Replace = Annotated[bool, typer.Option("--replace", help="Delete what the target holds.")]


@commands.command()
def backup(file: Path) -> None:
    """Write everything but feeds' secrets to one new file. The server may keep running."""
    with closing(_existing_database()) as database:
        typer.echo(f"Backed up {backups.back_up(database, file):,} rows to {file}")


@commands.command()
def restore(file: Path, replace: Replace = False) -> None:
    """Fill the database from a backup. Stop the server first."""
    with closing(Database(Settings().database_url)) as database:
        rows = backups.restore(file, database, replace=replace)
        lacking = backups.lacking_secrets(database)
    typer.echo(f"Restored {rows:,} rows to {database.name}")
    if lacking:
        typer.echo("Backups hold no secrets of feeds. These are not fetched until you enter again:")
    for name, fields in sorted(lacking.items()):
        typer.echo(f"  {name}: {', '.join(fields)}, at /operator/detectors/{name}/feed")


@commands.command()
def copy(target_url: str, replace: Replace = False) -> None:
    """Copy everything to another database, as from SQLite to PostgreSQL. Stop the server first."""
    with (
        closing(_existing_database()) as source,
        closing(Database(target_url, "TARGET_URL")) as target,
    ):
        if source.url == target.url or source.is_same_file(target):
            raise Problem("The source and the target are the same database.", status=409)
        rows = copy_database(source, target, replace=replace)
    typer.echo(f"Copied {rows:,} rows to {target.name}. Point PEAKSHIFT_DATABASE_URL at it.")


@commands.command()
def verify() -> None:
    """Check that the counts equal a recount of the responses. The status is 1 if they do not."""
    _existing_database().close()
    with command_context() as context:
        wrong = {name: n for name, n in counts.wrong_sums(context).items() if n}
    for name, number in wrong.items():
        typer.echo(f"{name}: counts that differ from the responses: {number}", err=True)
    if wrong:
        typer.echo("Mend them with: peakshift db rebuild", err=True)
        raise typer.Exit(1)
    typer.echo("The counts equal a recount.")


@commands.command()
def rebuild() -> None:
    """Make the counts equal a recount of the responses."""
    _existing_database().close()
    with command_context() as context:
        typer.echo(f"Counts mended: {sum(counts.rebuild_sums(context).values())}")


def _existing_database() -> Database:
    """Run in the wrong folder, a command must not find all well in a new, empty file."""
    database = Database(Settings().database_url)
    if database.path and not database.path.exists():
        raise Problem("%(name)s holds no Peakshift data.", status=404, name=database.name)
    return database
