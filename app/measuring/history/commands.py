"""The `detectors` commands that forecast from history."""

from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo

import typer

from app.base.context import command_context, system_clock
from app.base.files.printing import print_notes
from app.base.files.typed import typed_date
from app.base.files.upload import Upload
from app.forecasting.calendars.files import read_calendar
from app.forecasting.corridors.service import corridor_named
from app.forecasting.publishing.commands import publish_and_report
from app.measuring.detectors import command_options as opt
from app.measuring.detectors import store
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.command_options import read_files
from app.measuring.detectors.commands import SetName
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.history import printing, service
from app.measuring.history.hindcast import run_hindcast
from app.measuring.history.schemas import HindcastOptions, HistoryOptions
from models.detectors.days import DayKind
from models.errors import InputError

commands = typer.Typer()
MaybeFiles = Annotated[
    list[Path] | None, typer.Argument(help="Readings, and any station or segment table.")
]
StoredSet = Annotated[str, typer.Option("--set", help="A stored set, in place of files.")]


@commands.command()
@opt.reads_files
def hindcast(
    given: typer.Context,
    files: MaybeFiles = None,
    timezone: opt.MaybeZone = None,
    set_id: StoredSet = "",
    corridor: Annotated[
        str | None, typer.Option(help="Test its whole trip, with its slots and calendar.")
    ] = None,
    first: Annotated[
        str,
        typer.Option(
            "--from", metavar="DATE", help="By default after --train-until, or in mid-record."
        ),
    ] = "",
    train_until: Annotated[
        str, typer.Option(metavar="DATE", help="Learn from no readings after this date.")
    ] = "",
    slot_minutes: Annotated[
        int | None, typer.Option(help="15, 30 or 60. By default the corridor's, or 60.")
    ] = None,
    days_ahead: Annotated[int, typer.Option(help="How long before each date to stop.")] = 1,
    minutes_ahead: Annotated[
        str,
        typer.Option(metavar="N,N...", help="Also test the same-day correction at these leads."),
    ] = "",
    direction: opt.Way = None,
    holiday_region: opt.Region = None,
    calendar: Annotated[Path | None, typer.Option(help="A table of your own days off.")] = None,
    as_json: opt.AsJson = False,
) -> None:
    """Forecast each past date from the readings before it, and compare."""
    survey, stored = _survey(given, files, timezone, set_id), None
    own_days = Upload.from_path(calendar) if calendar else None
    now = system_clock().astimezone(ZoneInfo(survey.timezone))
    entries = read_calendar(own_days, None, now) if own_days else ()
    chosen = {name: given.params[name] for name in HindcastOptions.model_fields if name != "first"}
    dates = {"from": first, "train_until": train_until}
    options = HindcastOptions.model_validate(
        chosen | {name: typed_date(text, name) if text else None for name, text in dates.items()}
    )
    if corridor:
        with command_context() as context:
            stored = corridor_named(context, corridor)
    reply = run_hindcast(survey, options, stored, entries)
    print_notes([*(own_days.notes if own_days else ()), *reply.notes])
    if as_json:
        typer.echo(reply.model_dump_json(indent=2))
    else:
        printing.print_hindcast(reply)


@commands.command()
def actuals(set_id: SetName, corridor: str) -> None:
    """Store a set's travel times and queue lengths, for the console to score."""
    with command_context() as context:
        stored = service.store_measured(context, corridor_named(context, corridor), set_id)
    typer.echo(f"Stored actuals for {len({each.date for each in stored})} dates.")


@commands.command()
def publish(
    set_id: SetName,
    corridor: str,
    dates: list[str],
    like: Annotated[DayKind | None, typer.Option(help="By default, each date's own kind.")] = None,
    day: Annotated[list[str] | None, typer.Option(help="Learn from this day. Repeat it.")] = None,
    preview: Annotated[bool, typer.Option("--preview", help="Store nothing.")] = False,
) -> None:
    """Learn baselines and their 80 % ranges from like days, and publish them."""
    options = HistoryOptions(like=like, days=[typed_date(d, "day") for d in day or ()])
    wanted = [typed_date(date, "dates") for date in dates]
    with command_context() as context:
        stored = corridor_named(context, corridor)
        learnt = service.learn_baselines(context, stored, set_id, wanted, options)
        publish_and_report(context, corridor, learnt.drafts, learnt.notes, preview=preview)


def _survey(
    given: typer.Context, files: list[Path] | None, timezone: str | None, set_id: str
) -> Survey:
    if bool(files) == bool(set_id):
        raise InputError("Give either files or --set.")
    if files:
        if not timezone:
            raise InputError("Files need --timezone. For a stored set, give --set.")
        return Survey(read_files(files, given).readings, timezone)
    # The direction is the forecast's option too.
    for_files = (name for name in ReadOptions.model_fields if name != "direction")
    if unused := list(filter(given.params.get, for_files)):
        option = "--" + unused[0].replace("_", "-")
        raise InputError("This is for reading files. A stored set needs none.", field=option)
    with command_context() as context:
        return store.load_survey(context, set_id)
