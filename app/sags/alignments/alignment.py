"""One profile of a file, in metres."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from app.base.fields import Line
from app.sags.values import Input
from models.errors import Message
from models.sags.levels import FittedProfile
from models.sags.plan import Plan
from models.sags.profile import Profile, Pvi

PointKind = Literal["pvis", "levels"]


class AlignmentOptions(Input):
    profile: Line | None = Field(None, description="By default, every profile in the file.")
    unit: Literal["m", "ft", "usft"] | None = Field(None, description="If the file names none.")
    points: PointKind | None = Field(None, description="By default, their spacing tells.")
    station_pitch_m: float | None = Field(
        None, ge=1, le=10_000, description="Between numbered stations, as in No.12+5."
    )


@dataclass(frozen=True)
class StationEquation:
    """From the running distance `internal_m` on, the posts count from `ahead_m`."""

    internal_m: float
    ahead_m: float
    sense: int = 1

    def running_m(self, post_m: float) -> float:
        return self.internal_m + self.sense * (post_m - self.ahead_m)


@dataclass(frozen=True)
class Points:
    """A profile as the file lists it, by rising running distance.

    Profiles of one `road` share their stations. Any of `aliases` chooses it. A `surface` is a
    LandXML ProfSurf, which may be the road's or the ground's.
    """

    name: str
    pvis: list[Pvi]
    road: str = ""
    aliases: tuple[str, ...] = ()
    plan: Plan | None = None
    equations: tuple[StationEquation, ...] = ()
    is_surface: bool = False
    warnings: tuple[Message, ...] = ()


@dataclass(frozen=True)
class Alignment:
    name: str
    profile: Profile
    road: str = ""
    plan: Plan | None = None
    equations: tuple[StationEquation, ...] = ()
    fit: FittedProfile | None = None


@dataclass(frozen=True)
class Alignments:
    found: list[Alignment]
    warnings: list[Message]


def posted_m(equations: tuple[StationEquation, ...], station_m: float) -> float:
    """The station as the drawings give it."""
    for equation in reversed(equations):
        if station_m >= equation.internal_m:
            return equation.ahead_m + equation.sense * (station_m - equation.internal_m)
    return station_m


def about(name: str, fact: Message) -> Message:
    return Message("“%(name)s”: %(reason)s", name=name, reason=fact) if name else fact
