"""Generated headways, and the roughness of measured ones."""

from itertools import zip_longest

import numpy as np

from app.base.files.upload import Upload
from app.base.problems import inside
from app.sags.columns import in_file
from app.sags.headway import schemas
from app.sags.measurements.reader import read_measurements
from models.arrays import Series
from models.errors import Message
from models.sags.generator import interior, simulate_headways, time_space_diagram
from models.sags.headway_law import HeadwayLaw
from models.sags.roughness import measure_roughness
from models.sags.trajectories import Trajectory, headways_by_position, headways_by_time


def law_of(given: schemas.LawInput, vehicles: int) -> HeadwayLaw:
    return HeadwayLaw(vehicles, given.sigma1, given.sigma2, given.mean_headway_s)


def simulate(given: schemas.SimulationInput) -> schemas.SimulationReply:
    law = law_of(given, given.vehicles)
    chain = simulate_headways(law, given.w, given.steps, given.seed, given.sampler)
    kept_s, middle = chain.headways_s[:, -given.keep_steps :], interior(given.vehicles)
    return schemas.SimulationReply.of(
        chain,
        diagram(kept_s, given),
        seed=given.seed,
        headways_s=kept_s,
        mean_s=chain.headways_s.mean(),
        sd_s=chain.headways_s.std(axis=1),
        negative_share=(chain.headways_s < 0).mean(),
        exact_mean_s=law.mean_headway_s,
        exact_sd_s=law.sd_s,
        exact_interior_sd_s=np.sqrt((law.sd_s[middle] ** 2).mean()),
        exact_neighbour_correlation=law.neighbour_correlations[
            middle.start : middle.stop - 1
        ].mean(),
        exact_negative_share=law.prob_negative.mean(),
    )


def simulated_rows(run: schemas.SimulationReply, dt_s: float) -> list[list[object]]:
    """For a CSV file. Vehicle 0 is the leader."""
    rows: list[list[object]] = [["vehicle", "time_s", "position_m", "headway_s"]]
    for vehicle, (places, headways) in enumerate(
        zip(run.positions_m, [[], *run.headways_s], strict=True)
    ):
        records = enumerate(zip_longest(places, headways))
        rows += [[vehicle, round(step * dt_s, 6), *record] for step, record in records]
    return rows


def diagram(headways_s: Series, given: schemas.DiagramInput) -> schemas.TrajectoriesReply:
    positions_m = time_space_diagram(
        headways_s, given.leader_speed_mps, given.initial_spacing_m, given.dt_s, given.min_headway_s
    )
    floored_share = (headways_s < given.min_headway_s).mean()
    return schemas.TrajectoriesReply.of(positions_m=positions_m, floored_share=floored_share)


def roughness(headways_s: Series, given: schemas.MethodInput) -> schemas.RoughnessReply:
    random = np.random.default_rng(given.seed)
    by_time, by_vehicle = (
        schemas.RoughnessSigma.of(
            each, mcmc=each.sample(given.steps, random) if given.method == "mcmc" else None
        )
        for each in measure_roughness(headways_s)
    )
    return schemas.RoughnessReply(sigma_time=by_time, sigma_vehicle=by_vehicle)


def matrices(given: schemas.MatricesInput) -> schemas.MatricesReply:
    platoon = []
    for index, each in enumerate(given.trajectories):
        with inside(f"trajectories.{index}"):
            platoon.append(Trajectory(str(index), np.array(each.time_s), np.array(each.position_m)))
    return schemas.MatricesReply.of(
        by_position_s=headways_by_position(platoon, np.array(given.positions_m, float)),
        by_time_s=headways_by_time(platoon, np.array(given.times_s, float)),
    )


def measure_file(upload: Upload, options: schemas.MeasureOptions) -> schemas.MeasuredHeadways:
    measured = read_measurements(upload, options, "time_s")
    grid, warnings = measured.by_time, measured.warnings
    with in_file(upload):
        found = roughness(grid.headways_s, options)
    if grid.axis != "time_s":
        warnings = [*warnings, along_the_road()]
    return schemas.MeasuredHeadways.of(
        grid,
        found,
        median_headway_s=np.nanmedian(grid.headways_s),
        warnings=warnings,
        notes=upload.notes,
    )


def measured_rows(measured: schemas.MeasuredHeadways) -> list[list[object]]:
    """For a CSV file, which can be uploaded again."""
    columns = zip(measured.along, *measured.headways_s, strict=True)
    return [[measured.axis, *measured.names], *map(list, columns)]


def along_the_road() -> Message:
    return Message("The table has no times, so roughness by time is taken along the road.")
