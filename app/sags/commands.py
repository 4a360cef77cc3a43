"""The `sags` commands. Each imports its model when it runs, so that the others start quickly."""

from pathlib import Path
from typing import Annotated, Literal, TypeVar

import typer
from pydantic import BaseModel

from app.base.files.upload import Upload

commands = typer.Typer()
Options = TypeVar("Options", bound=BaseModel)

Json = Annotated[bool, typer.Option("--json", help="Print JSON, as the API gives it.")]
Csv = Annotated[bool, typer.Option("--csv", help="Print CSV, as the page gives it.")]
TimeStep = Annotated[float, typer.Option(help="Between the times of the headway matrix.")]
OneOfSeveral = Annotated[str | None, typer.Option(help="If the file has several.")]
Group = Annotated[str | None, typer.Option(help="One of several dates, sites or conditions.")]
ProfileName = Annotated[str | None, typer.Option(help="By default, every profile.")]
Unit = Annotated[Literal["m", "ft", "usft"] | None, typer.Option(help="If the file names none.")]
PointKind = Annotated[
    Literal["pvis", "levels"] | None, typer.Option(help="By default, their spacing tells.")
]
Pitch = Annotated[float | None, typer.Option(help="Between numbered stations, as in No.12+5.")]
Bottlenecks = Annotated[
    list[float] | None, typer.Option("--bottleneck-m", help="A known one's station. Repeatable.")
]
Features = Annotated[
    list[str] | None, typer.Option("--feature", help="By default, uphill_index. Repeatable.")
]
FrameRate = Annotated[float | None, typer.Option(help="If the file has frames for times.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same result.")]


@commands.command()
def screen(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="LandXML, or a table of PVIs or levels.")],
    direction: Literal["increasing", "decreasing", "both"] = "both",
    profile: ProfileName = None,
    unit: Unit = None,
    points: PointKind = None,
    station_pitch_m: Pitch = None,
    sight_distance_m: float | None = None,
    lateral_clearance_m: float | None = None,
    design_speed_kmh: int | None = None,
    bottlenecks_m: Bottlenecks = None,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """Find an alignment's sags, and tell which congest (Oguchi)."""
    from app.sags import printing
    from app.sags.oguchi import schemas, service

    options = _given(schemas.ScreenOptions, context)
    found = service.screen_file(Upload.from_path(file), options)
    printing.show(found, as_json, as_csv and service.sag_rows(found), printing.screening)


@commands.command()
def settle(
    context: typer.Context,
    file: Annotated[Path | None, typer.Argument(help="Sags or an alignment to rank.")] = None,
    events: Annotated[Path | None, typer.Option(help="By default, the paper's five.")] = None,
    features: Features = None,
    profile: ProfileName = None,
    unit: Unit = None,
    points: PointKind = None,
    station_pitch_m: Pitch = None,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """Rank sags by the chance that a queue settles there (Muto, Kasai and Terabe)."""
    from app.sags import printing
    from app.sags.muto import schemas, service

    options = _given(schemas.RankOptions, context)
    found = service.rank_files(_opened(file), _opened(events), options)
    printing.show(found, as_json, as_csv and service.ranking_rows(found), printing.ranking)


@commands.command()
def decompose(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="Trajectories or headways.")],
    second: Annotated[Path | None, typer.Argument(help="A course to compare with.")] = None,
    spacing_m: Annotated[float, typer.Option(help="Between positions.")] = 10,
    time_step_s: TimeStep = 1,
    lane: OneOfSeveral = None,
    direction: OneOfSeveral = None,
    group: Group = None,
    unit: Unit = None,
    frame_rate_hz: FrameRate = None,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """Split headways into trend, position and irregular parts (Kasai, Otsuki and Terabe)."""
    from app.sags import printing
    from app.sags.decomposition import service
    from app.sags.measurements.measured import GridOptions

    options = _given(GridOptions, context)
    found = service.study_files(Upload.from_path(file), _opened(second), options)
    printing.show(found, as_json, as_csv and service.component_rows(found), printing.courses)


@commands.command()
def roughness(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="Trajectories or headways.")],
    time_step_s: TimeStep = 1,
    lane: OneOfSeveral = None,
    direction: OneOfSeveral = None,
    group: Group = None,
    unit: Unit = None,
    frame_rate_hz: FrameRate = None,
    method: Literal["closed_form", "mcmc"] = "closed_form",
    seed: Seed = 0,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """Measure how rough headways are, by time and by vehicle (Kasai, Otsuki and Terabe)."""
    from app.sags import printing
    from app.sags.headway import schemas, service

    options = _given(schemas.MeasureOptions, context)
    found = service.measure_file(Upload.from_path(file), options)
    printing.show(found, as_json, as_csv and service.measured_rows(found), printing.roughness)


@commands.command()
def simulate(
    context: typer.Context,
    vehicles: int = 100,
    steps: int = 5000,
    sigma1: float = 0.3,
    sigma2: float = 0.9,
    mean_headway_s: float = 1.0,
    w: Annotated[float, typer.Option(help="The largest move, in seconds.")] = 0.2,
    sampler: Literal["single_site", "all_at_once", "as_printed"] = "single_site",
    keep_steps: Annotated[int, typer.Option(help="The last steps to print.")] = 300,
    seed: Seed = 0,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """Generate headways, and check them against the exact law (Kasai, Otsuki and Terabe)."""
    from app.sags import printing
    from app.sags.headway import schemas, service

    settings = _given(schemas.SimulationInput, context)
    run = service.simulate(settings)
    rows = as_csv and service.simulated_rows(run, settings.dt_s)
    printing.show(run, as_json, rows, printing.simulation)


def _given(schema: type[Options], context: typer.Context) -> Options:
    """The command's options of the same names as the schema's fields."""
    values = {name: context.params.get(name) for name in schema.model_fields}
    return schema.model_validate({n: v for n, v in values.items() if v not in (None, (), [])})


def _opened(path: Path | None) -> Upload | None:
    return Upload.from_path(path) if path else None
