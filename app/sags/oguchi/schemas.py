from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from app.base.files.typed import number_or_text
from app.sags import limits
from app.sags.alignments.alignment import AlignmentOptions, PointKind
from app.sags.values import Input, Note, Notes, NotNegative, Number, Positive, Reply, sized
from models.sags.rule import Visibility
from models.sags.screening import Direction

DesignSpeed = Annotated[
    Literal[50, 60, 80, 100, 120],
    BeforeValidator(lambda value: number_or_text(value) if isinstance(value, str) else value),
]
GradeDiff = Annotated[float, Field(ge=1e-6, le=1000)]


class VisibilityInput(Input):
    sight_distance_m: Positive = Field(description="From the start of the vertical curve.")
    curve_length_m: Positive
    grade_diff_pct: GradeDiff


class VisibilityReply(Reply):
    vertical_radius_m: float
    relative_rise_m: float
    elevation_angle_rad: float


class SightInput(Input):
    horizontal_radius_m: Positive
    lateral_clearance_m: Positive


class SightReply(Reply):
    sight_distance_m: float


class MinLengthInput(Input):
    design_speed_kmh: DesignSpeed
    grade_diff_pct: float = Field(ge=0, le=1000)


class MinLengthReply(Reply):
    min_curve_length_m: float


class SagFactors(Input):
    """Null is "not assessed", and never protects. Send null for a straight, too."""

    elevation_angle_rad: NotNegative | None = None
    vertical_radius_m: NotNegative | None = None
    grade_diff_pct: float = Field(ge=0, le=1000)
    upstream_length_m: NotNegative | None = None
    downstream_rise_m: Number | None = None
    upstream_horizontal_radius_m: NotNegative | None = None
    upstream_bottleneck_km: NotNegative | None = None


class OneSag(Input):
    """As an engineer reads it off the drawings."""

    grade_diff_pct: GradeDiff
    curve_length_m: Positive
    sight_distance_m: Positive | None = None
    horizontal_radius_m: Positive | None = None
    lateral_clearance_m: Positive | None = None
    upstream_length_m: NotNegative | None = None
    downstream_rise_m: Number | None = None
    upstream_horizontal_radius_m: NotNegative | None = None
    upstream_bottleneck_km: NotNegative | None = None
    design_speed_kmh: DesignSpeed | None = None


class SagRemedy(Reply):
    factor: str
    targets: dict[str, float] = Field(description="Values at which the factor protects.")
    relative_change: float = Field(description="0.25 is a change of a quarter.")


class SagVerdict(Reply):
    congests: bool
    visibility: Visibility
    protective_factors: list[str]
    not_assessed: list[str]
    remedies: list[SagRemedy] = Field(
        description="If it congests: one for each assessed factor, the smallest change first."
    )


class IndicativeProbability(Reply):
    probability: float
    note: Note


class PviInput(Input):
    station_m: Number
    elevation_m: Number
    curve_length_m: NotNegative = 0
    sight_distance_m: Positive | None = None


class SurroundingsInput(Input):
    sight_distance_m: Positive | None = Field(None, description="Where nothing else gives one.")
    design_speed_kmh: DesignSpeed | None = None
    bottlenecks_m: Annotated[list[Number], sized(0, 200)] = Field(
        [], description="Stations of known bottlenecks with no on-ramp between them and the sags."
    )


class ProfileInput(SurroundingsInput):
    pvis: Annotated[list[PviInput], sized(2, limits.PVIS)]
    direction: Direction = "increasing"
    points: PointKind | None = Field(None, description="By default, their spacing tells.")


class ScreenOptions(AlignmentOptions, SurroundingsInput):
    direction: Literal["increasing", "decreasing", "both"] = "both"
    lateral_clearance_m: Positive | None = Field(
        None, description="Gives the sight distance where the sight line stays on one arc."
    )


class SagGeometry(Reply):
    profile: str
    direction: Direction
    station_m: float = Field(description="The running distance, which no station equation breaks.")
    posted_station_m: float = Field(description="After station equations.")
    elevation_m: float
    grade_in_pct: float
    grade_out_pct: float
    grade_diff_pct: float
    is_major: bool = Field(description="1.5 % or more: what the paper calls a sag.")
    curve_length_m: float
    min_curve_length_m: float | None = None
    vertical_radius_m: float
    sight_distance_m: float | None = None
    elevation_angle_rad: float | None = None
    upstream_length_m: float | None = None
    upstream_length_at_least_m: float | None = None
    downstream_rise_m: float | None = None
    downstream_rise_at_least_m: float | None = None
    upstream_horizontal_radius_m: float | None = Field(None, description="Null for a straight too.")
    upstream_bottleneck_km: float | None = None


class ScreenedSag(SagVerdict, SagGeometry):
    probability: float = Field(description="That it congests. Indicative.")
    rank: int | None = Field(
        description="As a latent bottleneck, within its profile and direction. "
        "Null, like the chances of settling, for a bend that is no sag."
    )
    settling_probability: float | None = Field(description="If the head of a queue reaches it.")
    settling_lower90: float | None
    settling_upper90: float | None
    settling_extrapolated: bool = Field(description="Its climb is outside the five events' range.")
    is_sag: bool = Field(description="Major, or of 0.45 % or more and not on a climb.")


class CloseBends(Reply):
    profile: str
    stations_m: tuple[float, float]
    gap_m: float
    grade_diff_pct: float = Field(description="The sum of the two.")


class LevelFit(Reply):
    """How well grades and curves fit a profile that was given as levels."""

    profile: str
    levels: int
    spacing_m: float
    curves: int
    rms_error_m: float
    largest_error_m: float
    largest_error_at_m: float
    spikes_at_m: list[float] = Field(description="Levels that were left out.")
    doubtful_m: list[float] = Field(description="Bends that the levels leave uncertain.")


class ProfileReply(Reply):
    sags: list[ScreenedSag] = Field(description="Concave bends of 1.5 % or more.")
    gentle_bends: list[ScreenedSag]
    close_pairs: list[CloseBends]
    fits: list[LevelFit]
    warnings: list[Note]


class Screening(Reply):
    profiles: list[str]
    sags: list[ScreenedSag] = Field(
        description="Every concave bend, in the direction asked for or else the increasing one."
    )
    opposite_sags: list[ScreenedSag] = Field(
        description="The same bends in the decreasing direction, when both are screened."
    )
    close_pairs: list[CloseBends]
    fits: list[LevelFit]
    warnings: list[Note]
    notes: Notes
