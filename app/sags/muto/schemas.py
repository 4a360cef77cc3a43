from typing import Annotated, Self

from pydantic import Field, model_validator

from app.base.fields import Line
from app.sags import limits
from app.sags.alignments.alignment import AlignmentOptions
from app.sags.values import (
    Input,
    Listed,
    Note,
    Notes,
    NotNegative,
    Number,
    Reply,
    check_length,
    sized,
)
from models.errors import InputError

Flag = Annotated[int, Field(ge=0, le=1)]
Features = Annotated[list[Line], sized(0, limits.FEATURES)]
Rows = Annotated[list[Annotated[list[Number], sized(0, limits.FEATURES)]], sized(0, limits.SAGS)]
DEFAULT_FEATURES = ["uphill_index"]


class PublishedCoefficients(Input):
    s_uphill: Number
    l_change_rate: Number
    cl_left_curvature: Number
    cr_right_curvature: Number
    n_night: Number
    d_down_to_down: Number
    f_diverge_per_km: Number


class PublishedSag(Input):
    uphill_index: Number = Field(description="The grade after the sag in %, divided by 2.")
    grade_change_rate_pct_per_100m: NotNegative
    left_curvature_per_m: float = Field(ge=-1, le=0)
    right_curvature_per_m: float = Field(ge=0, le=1)
    night: Flag
    down_to_down: Flag
    diverge_distance_km: NotNegative


class PublishedInput(Input):
    coefficients: PublishedCoefficients
    sags: Annotated[list[PublishedSag], sized(1, limits.SAGS)]


class PublishedReply(Reply):
    score: Listed[float]
    probability: Listed[float]


class EventInput(Input):
    score: Annotated[list[Number], sized(1, limits.SAGS)]
    w: float = Field(gt=0, le=1000)
    settled: Annotated[list[Flag], sized(1, limits.SAGS)]

    @model_validator(mode="after")
    def _one_outcome_each(self) -> Self:
        check_length(self.settled, len(self.score), "settled")
        return self


class EventReply(Reply):
    abic: float
    q_map: Listed[float]


class Observations(Input):
    """Without `x` and `settled`, the paper's five events are used."""

    features: Features = Field(DEFAULT_FEATURES, description="The names of the columns of `x`.")
    x: Rows | None = Field(None, description="A row for each sag that a queue's head reached.")
    settled: Annotated[list[Flag], sized(2, limits.SAGS)] | None = None
    events: Annotated[list[Line | int], sized(2, limits.SAGS)] | None = Field(
        None, description="Each row's event, so that events can be left out in turn."
    )

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        if len(set(self.features)) < len(self.features):
            raise InputError("A feature is named twice.", field="features")
        if self.x is None and self.settled is None and self.events is None:
            return self
        if self.x is None or self.settled is None:
            raise InputError("This is required.", field="x" if self.x is None else "settled")
        self.check_rows(self.x, "x")
        check_length(self.settled, len(self.x), "settled")
        if self.events is not None:
            check_length(self.events, len(self.x), "events")
        return self

    def check_rows(self, rows: list[list[float]], field: str) -> None:
        for index, row in enumerate(rows):
            check_length(row, len(self.features), f"{field}.{index}")


class PooledInput(Observations):
    x_new: Rows | None = Field(
        None, description="Sags to rank. By default, those that were fitted."
    )

    @model_validator(mode="after")
    def _new_rows_fit(self) -> Self:
        self.check_rows(self.x_new or [], "x_new")
        return self


class ComparisonInput(Observations):
    feature_sets: Annotated[list[Features], sized(1, limits.FEATURE_SETS)]


class EventsLeftOut(Reply):
    """Each event predicted from the others. A tie earns its share of a point."""

    events: int
    settled_first: float
    pairs: int
    pairs_in_order: float
    brier: float
    base_rate_brier: float


class PooledModel(Reply):
    features: list[str]
    coefficients: Listed[float] = Field(description="The intercept, then per standard deviation.")
    standard_errors: Listed[float]
    abic: float = Field(
        description="By Laplace's approximation. Lower is better, on the same rows."
    )
    left_out: EventsLeftOut | None = None


class PooledReply(PooledModel):
    probability: Listed[float]
    lower90: Listed[float]
    upper90: Listed[float]
    rank: Listed[int]
    warnings: list[Note]


class FeatureComparison(Reply):
    models: list[PooledModel] = Field(description="In the order given.")
    warnings: list[Note]


class RankedSag(Reply):
    name: str
    rank: int
    probability: float
    lower90: float
    upper90: float
    extrapolated: bool = Field(description="A feature lies outside the range that was fitted.")


class RankOptions(AlignmentOptions):
    features: Features = DEFAULT_FEATURES


class RoadRanking(Reply):
    model: PooledModel
    alternatives: list[PooledModel] = Field(description="No features, and each feature alone.")
    sags: list[RankedSag]
    warnings: list[Note]
    notes: Notes
