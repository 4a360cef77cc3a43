from typing import Annotated

from pydantic import Field

from app.sags import limits
from app.sags.headway.schemas import HeadwayGrid, RoughnessReply
from app.sags.values import (
    RECTANGULAR,
    Input,
    Listed,
    Note,
    Notes,
    Positive,
    Reply,
    Seconds,
    Sigma,
    sized,
)
from models.sags.decomposition import LEAST_POSITIONS, LEAST_RUNS

Runs = Annotated[
    list[Annotated[list[Seconds], sized(LEAST_POSITIONS, limits.COLUMNS)]],
    sized(LEAST_RUNS, limits.VEHICLES),
    RECTANGULAR,
    Field(description="Runs by equally spaced positions, without gaps."),
]


class FitInput(Input):
    headways_s: Runs
    spacing_m: Positive = Field(10, description="Only echoed, since the estimates depend on it.")
    components: bool = Field(True, description="False leaves the three matrices out of the reply.")


class FixedInput(FitInput):
    sigma_d: Sigma = Field(description="Seconds. Of the irregular part.")
    w1: Sigma = Field(description="Seconds. Of the trend's second differences along the road.")
    w2: Sigma = Field(description="Seconds. Of the position part's change from run to run.")


class CoursesInput(Input):
    first_headways_s: Runs
    second_headways_s: Runs
    spacing_m: Positive = 10


class CourseSummary(Reply):
    runs: int
    positions: int
    spacing_m: float | None = Field(None, description="Null if the columns are times.")
    sigma_d: float | None = None
    w1: float | None = None
    w2: float | None = None
    sigma_d_over_w1: float | None = Field(None, description="The paper reads larger as smoother.")
    abic: float | None = Field(None, description="Comparable only on the same data.")
    at_bound: bool
    residual_sum_squares: float
    position_profile_s: Listed[float] = Field(description="What every run repeats.")
    position_profile_se_s: Listed[float] = Field(description="If the runs are independent.")
    position_profile_rms_s: float
    warnings: list[Note]


class DecompositionReply(CourseSummary):
    trend: Listed[list[float]] | None = None
    seasonal: Listed[list[float]] | None = Field(None, description="The position part.")
    irregular: Listed[list[float]] | None = None


class FittedDecomposition(DecompositionReply):
    """The hyperparameters are null if the runs differ by straight lines at most."""


class CourseDifference(Reply):
    """The second course against the first."""

    smoothness_ratio: float | None = Field(None, description="Of `sigma_d_over_w1`.")
    profile_difference_s: Listed[float] | None = Field(None, description="If they share a grid.")
    profile_difference_se_s: Listed[float] | None = None


class CourseComparison(CourseDifference):
    first: CourseSummary
    second: CourseSummary


class CourseStudy(DecompositionReply, HeadwayGrid):
    headways_s: Listed[list[float]]
    median_headway_s: float
    filled_cells: int
    roughness: RoughnessReply | None = None


class CourseStudies(CourseStudy):
    second: CourseStudy | None = None
    difference: CourseDifference | None = None
    notes: Notes


class SignTest(Reply):
    """Drivers whose `sigma_d/w1` is larger on the first course than on the second."""

    first: str
    second: str
    larger: int
    equal: int
    smaller: int
    p_two_sided: float


class CourseEvidence(Reply):
    comparisons: list[SignTest]
