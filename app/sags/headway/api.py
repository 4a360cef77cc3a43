from typing import Annotated

import numpy as np
from fastapi import Query

from app.base.web.dependencies import TableFile, upload_of
from app.base.web.heavy import heavy_router
from app.sags import limits
from app.sags.headway import schemas, service

_TAG = "Sags: headway dynamics"
small = heavy_router(most_bytes=limits.SMALL_BODY_BYTES, tag=_TAG)
large = heavy_router(most_bytes=limits.MATRIX_BODY_BYTES, tag=_TAG)
files = heavy_router(most_bytes=limits.FILE_BYTES, tag=_TAG)


@small.post("/sags/headway/log-density")
def headway_log_density(given: schemas.DensityInput) -> schemas.DensityReply:
    """The paper's Eq 3, for one state of a platoon."""
    law = service.law_of(given, len(given.headways_s))
    return schemas.DensityReply(log_p=law.log_density(np.array(given.headways_s)))


@small.post("/sags/headway/stationary")
def stationary_headways(given: schemas.StationaryInput) -> schemas.StationaryReply:
    """The exact Gaussian law that the generator samples."""
    return schemas.StationaryReply.of(service.law_of(given, given.vehicles))


@small.post("/sags/headway/simulate")
def simulate_headways(given: schemas.SimulationInput) -> schemas.SimulationReply:
    """The MCMC generator beside the exact law, and the time-space diagram of its last steps."""
    return service.simulate(given)


@large.post("/sags/headway/trajectories")
def trajectories_from_headways(given: schemas.TrajectoriesInput) -> schemas.TrajectoriesReply:
    """A time-space diagram. It illustrates the headways, and predicts nothing."""
    return service.diagram(np.array(given.headways_s), given)


@large.post("/sags/headway/roughness")
def headway_roughness(given: schemas.RoughnessInput) -> schemas.RoughnessReply:
    """The spread of second differences, along time and across vehicles."""
    return service.roughness(np.array(given.headways_s, float), given)


@large.post("/sags/headway/matrices")
def headway_matrices(given: schemas.MatricesInput) -> schemas.MatricesReply:
    """Headways by position, to decompose, and by time, to measure their roughness."""
    return service.matrices(given)


@files.post("/sags/headway/analyse")
def measure_headway_file(
    file: TableFile, options: Annotated[schemas.MeasureOptions, Query()]
) -> schemas.MeasuredHeadways:
    """Headways by time and their roughness, from a table of trajectories or of headways."""
    return service.measure_file(upload_of(file), options)
