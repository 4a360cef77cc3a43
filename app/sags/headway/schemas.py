from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app.sags import limits
from app.sags.measurements.measured import GridOptions
from app.sags.values import (
    RECTANGULAR,
    Input,
    Listed,
    Note,
    Notes,
    Positive,
    Reply,
    Seconds,
    Seed,
    Sigma,
    sized,
)
from models.errors import InputError
from models.sags.generator import Sampler

Vehicles = Annotated[int, Field(ge=2, le=limits.VEHICLES)]
Coordinate = Annotated[float, Field(ge=-1e12, le=1e12)]


class LawInput(Input):
    """The defaults are the paper's. It gives no mean, but 20 m at 20 m/s makes 1 s."""

    sigma1: Sigma = Field(0.3, description="Seconds. Ties each headway to the one ahead.")
    sigma2: Sigma = Field(0.9, description="Seconds. Ties each headway to the mean.")
    mean_headway_s: float = Field(1.0, gt=0, le=3600)


class DensityInput(LawInput):
    headways_s: Annotated[list[Seconds], sized(2, limits.COLUMNS)]


class DensityReply(Reply):
    log_p: float


class StationaryInput(LawInput):
    vehicles: Vehicles = 100


class StationaryReply(Reply):
    sd_s: Listed[float]
    prob_negative: Listed[float]


class DiagramInput(Input):
    leader_speed_mps: float = Field(20, ge=0, le=1000)
    initial_spacing_m: Positive = 20
    dt_s: float = Field(0.2, ge=1e-6, le=3600)
    min_headway_s: float = Field(0.5, gt=0, le=3600, description="Must exceed `dt_s`.")


class TrajectoriesInput(DiagramInput):
    headways_s: Annotated[
        list[Annotated[list[Seconds], sized(1, limits.COLUMNS)]],
        sized(1, limits.VEHICLES),
        RECTANGULAR,
    ]


class TrajectoriesReply(Reply):
    positions_m: Listed[list[float]] = Field(description="The leader, then each follower.")
    floored_share: float = Field(description="Of headways that were raised to `min_headway_s`.")


class SimulationInput(DiagramInput, StationaryInput):
    w: float = Field(0.2, gt=0, le=1000, description="The largest move, in seconds.")
    steps: int = Field(5000, ge=1, le=limits.STEPS)
    sampler: Sampler = "single_site"
    seed: Seed = 0
    keep_steps: int = Field(300, ge=1, le=limits.STEPS, description="The last steps to send back.")

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        limits.check_cells(self.vehicles, self.steps, "steps", limits.SIMULATED_CELLS)
        limits.check_cells(self.vehicles, min(self.keep_steps, self.steps), "keep_steps")
        return self


class SimulationSummary(Reply):
    """Over all steps. The interior is the middle 60 % of the vehicles."""

    seed: int
    acceptance_rate: float
    mean_s: float
    interior_sd_s: float
    neighbour_correlation: float | None = None
    negative_share: float
    exact_mean_s: float
    exact_interior_sd_s: float
    exact_neighbour_correlation: float
    exact_negative_share: float
    sd_s: Listed[float]
    exact_sd_s: Listed[float]


class SimulationReply(TrajectoriesReply, SimulationSummary):
    headways_s: Listed[list[float]] = Field(description="Vehicles by the steps that were kept.")


class MethodInput(Input):
    method: Literal["closed_form", "mcmc"] = Field(
        "closed_form", description="`mcmc` adds the paper's sampler to the closed form."
    )
    steps: int = Field(20_000, ge=100, le=500_000)
    seed: Seed = 0


class RoughnessInput(MethodInput):
    headways_s: Annotated[
        list[Annotated[list[Seconds | None], sized(3, limits.COLUMNS)]],
        sized(3, limits.VEHICLES),
        RECTANGULAR,
    ] = Field(description="Vehicles by equally spaced times. Null is a gap.")


class SampledSigma(Reply):
    mean: float
    interval95: tuple[float, float]
    acceptance_rate: float


class RoughnessSigma(Reply):
    """In seconds. The interval is nominal, since the differences are not independent."""

    ml: float
    interval95: tuple[float, float]
    differences: int
    mcmc: SampledSigma | None = None


class RoughnessReply(Reply):
    sigma_time: RoughnessSigma
    sigma_vehicle: RoughnessSigma


class TrajectoryInput(Input):
    time_s: Annotated[list[Coordinate], sized(2, limits.COLUMNS)]
    position_m: Annotated[list[Coordinate], sized(2, limits.COLUMNS)]


class MatricesInput(Input):
    trajectories: Annotated[list[TrajectoryInput], sized(2, limits.VEHICLES)] = Field(
        description="One lane, leader first, on one clock and from one origin."
    )
    positions_m: Annotated[list[Coordinate], sized(0, limits.COLUMNS)] = Field([])
    times_s: Annotated[list[Coordinate], sized(0, limits.COLUMNS)] = Field([])

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if not self.positions_m and not self.times_s:
            raise InputError("Give positions_m, times_s or both.", field="positions_m")
        limits.check_cells(len(self.trajectories), len(self.positions_m), "positions_m")
        limits.check_cells(len(self.trajectories), len(self.times_s), "times_s")
        return self


class MatricesReply(Reply):
    """A row for each follower. Null lies outside a record."""

    by_position_s: Listed[list[float | None]]
    by_time_s: Listed[list[float | None]]


class MeasureOptions(MethodInput, GridOptions):
    pass


class HeadwayGrid(Reply):
    names: list[str]
    axis: Literal["position_m", "time_s"]
    step: float
    along: Listed[float]


class MeasuredHeadways(RoughnessReply, HeadwayGrid):
    median_headway_s: float
    headways_s: Listed[list[float | None]]
    warnings: list[Note]
    notes: Notes
