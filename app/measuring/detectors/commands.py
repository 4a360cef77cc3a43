"""The `detectors` commands. `read_files` picks the options for reading out of the context."""

from dataclasses import replace
from typing import Annotated

import typer

from app.base.context import command_context
from app.base.files.printing import print_notes, print_warnings
from app.base.files.typed import typed_date
from app.measuring.detectors import command_options as opt
from app.measuring.detectors import printing, service, store
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.command_options import read_files
from app.measuring.detectors.imports import store_found
from app.measuring.detectors.sample import sample_file
from app.measuring.detectors.schemas import CorridorOptions
from app.measuring.detectors.station_table import load_stations
from models.errors import InputError

commands = typer.Typer()
SetName = Annotated[str, typer.Argument(metavar="SET")]


@commands.command()
@opt.reads_files
def check(
    given: typer.Context,
    files: opt.Files,
    as_json: opt.AsJson = False,
    timezone: opt.MaybeZone = None,
) -> None:
    """Find faulty stations and periods. Without a time zone, times are shown as if in UTC."""
    found = read_files(files, given)
    reply = Survey(found.readings, timezone or "UTC").check_reply(found.rows, found.notes)
    if as_json:
        typer.echo(reply.model_dump_json(indent=2))
    else:
        printing.print_check(reply)


@commands.command()
@opt.reads_files
def calibrate(
    given: typer.Context,
    files: opt.Files,
    timezone: opt.Zone,
    direction: opt.Way = None,
    bottleneck_km: opt.BottleneckKm = None,
    merge_km: opt.MergeKm = None,
    holiday_region: opt.Region = None,
    capacity_vph: opt.Capacity = None,
    slot_minutes: opt.CorridorSlots = None,
    name: Annotated[str, typer.Option(help="The corridor's name.")] = "Calibrated corridor",
    as_json: opt.AsJson = False,
    evidence: Annotated[
        bool, typer.Option("--evidence", help="Put the data behind each figure in the JSON.")
    ] = False,
) -> None:
    """Print a corridor as JSON, and the data behind it to standard error."""
    options = CorridorOptions.model_validate(
        {k: given.params[k] for k in CorridorOptions.model_fields}
    )
    reply = Survey(read_files(files, given).readings, timezone).calibration_reply(options)
    typer.echo(
        (reply if evidence else reply.corridor).model_dump_json(indent=2, exclude_unset=True)
    )
    if not (as_json or evidence):
        printing.print_evidence(reply)
    print_warnings(reply.warnings)


@commands.command()
def sample(
    before: Annotated[str, typer.Option(metavar="DATE", help="End just before this date.")] = "",
) -> None:
    """Print two simulated weeks of a made-up road, as CSV."""
    typer.echo(sample_file(typed_date(before, "--before") if before else None), nl=False)


@commands.command("import")
@opt.reads_files
def import_files(
    given: typer.Context,
    set_id: SetName,
    files: opt.Files,
    timezone: opt.MaybeZone = None,
    far_posts: Annotated[
        bool, typer.Option("--far-posts", help="Take stations far beyond the set's own.")
    ] = False,
) -> None:
    """Add readings to a stored set, or create it."""
    with command_context() as context:
        zone = store.zone_for(context, set_id, timezone)
        listed = load_stations(context, set_id)
        found = read_files(files, given, listed, timezone=zone)
        names = [file.name for file in files]
        try:
            changed, notes = store_found(context, set_id, zone, found, listed, names, far_posts)
        except InputError as error:
            error.field = error.field.replace("far_posts", "--far-posts")
            raise
    print_notes(notes)
    typer.echo(f"Imported {found.rows:,} rows." if changed else "The set held all of this already.")


@commands.command("corridor")
def save_corridor(
    given: typer.Context,
    set_id: SetName,
    corridor: str,
    direction: opt.Way = None,
    bottleneck_km: opt.BottleneckKm = None,
    merge_km: opt.MergeKm = None,
    holiday_region: opt.Region = None,
    capacity_vph: opt.Capacity = None,
    slot_minutes: opt.CorridorSlots = None,
    name: Annotated[str | None, typer.Option(help="By default it stays, or is the id.")] = None,
    example: Annotated[bool, typer.Option("--example", help="Mark it as example data.")] = False,
    is_replaced: Annotated[
        bool, typer.Option("--replace", help="Even a corridor of another set or road.")
    ] = False,
) -> None:
    """Calibrate a stored set, and save the whole road as a corridor, new or old."""
    options = CorridorOptions.model_validate(
        {k: given.params[k] for k in CorridorOptions.model_fields}
    )
    with command_context() as context:
        draft = service.draft_corridor(
            context, store.load_survey(context, set_id), corridor, options
        )
        if example:
            draft = replace(draft, spec=draft.spec.model_copy(update={"example": True}))
        saved = service.save_draft(context, set_id, corridor, draft, replace=is_replaced)
    places = (
        f"{each.capacity_vph:,.0f} veh/h{' (assumed)' * ('capacity_vph' in each.assumed)} "
        f"at {each.km} km"
        for each in saved.spec.bottlenecks
    )
    typer.echo(f"Saved {saved.id}: {'; '.join(places)}.")
    print_warnings(draft.found.warnings)
