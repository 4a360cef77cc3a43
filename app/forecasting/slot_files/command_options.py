"""The options that the commands which read these files share."""

from typing import Annotated

import typer

DirectionOption = Annotated[str, typer.Option(help="Only rows with this direction.")]
RouteOption = Annotated[str, typer.Option(help="Only rows of this route or road.")]
SheetOption = Annotated[str, typer.Option(help="Only this sheet, or this file of a zip.")]
HeadOption = Annotated[str, typer.Option(help="Only rows with this queue head.")]
LaneOption = Annotated[str, typer.Option(help="Only rows of this lane.")]
YearOption = Annotated[int | None, typer.Option(help="The first date's, if dates have no year.")]
