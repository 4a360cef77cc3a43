"""The `corridors name` command."""

from pathlib import Path
from typing import Annotated

import typer

from app.base.context import command_context
from app.base.files.printing import print_notes
from app.base.files.upload import Upload
from app.forecasting.corridors.diagram import route_stops
from app.forecasting.corridors.service import corridor_named
from app.forecasting.editing.interchange_files import added_to, read_interchanges
from app.forecasting.editing.naming import Names, save_names
from app.forecasting.slot_files import command_options as shared
from app.forecasting.slot_files.choices import RoadChoices
from models.errors import InputError

commands = typer.Typer()


@commands.command("name")
def name_places(
    corridor: str,
    file: Annotated[
        Path | None, typer.Argument(help="Interchanges: a name, a km or milepost, and maybe an id.")
    ] = None,
    name: Annotated[
        str | None, typer.Option(help="The corridor's, such as Tomei or 'Tomei|東名'.")
    ] = None,
    bottleneck: Annotated[
        list[str] | None, typer.Option(metavar="ID=NAME", help="May be repeated.")
    ] = None,
    direction: shared.DirectionOption = "",
    route: shared.RouteOption = "",
    sheet: shared.SheetOption = "",
) -> None:
    """Name a corridor, its bottlenecks, and its interchanges from a table. Prints them."""
    if any("=" not in each for each in bottleneck or ()):
        raise InputError("Write it as ID=NAME.", field="--bottleneck")
    pairs = (each.partition("=") for each in bottleneck or ())
    given = {"name": name and _name(name), "bottlenecks": {k: _name(v) for k, _, v in pairs}}
    with command_context() as context:
        stored, stops = corridor_named(context, corridor), None
        if file:
            upload = Upload.from_path(file)
            choices = RoadChoices(direction=direction, route=route, sheet=sheet)
            stops, notes = added_to(stored.spec, read_interchanges(stored.spec, upload, choices))
            print_notes([*upload.notes, *notes])
        stored = save_names(context, stored, Names.model_validate(given | {"interchanges": stops}))
    typer.echo(stored.spec.name.in_language("en"))
    ids = {(each.km, each.name): each.id for each in stored.spec.interchanges}
    ids |= {(each.km, each.name): each.id for each in stored.spec.bottlenecks}
    for stop in route_stops(stored):
        own = ids.get((stop.km, stop.name), "")
        typer.echo(f"{stop.km:9.2f} km  {stop.kind:<11}  {own:<16}  {stop.name.in_language('en')}")


def _name(text: str) -> str | dict[str, str | None]:
    en, bar, ja = text.partition("|")
    return {"en": en.strip() or None, "ja": ja.strip() or None} if bar else text
