"""One profile of a file, in metres."""

from dataclasses import dataclass, replace
from typing import Literal

from pydantic import Field

from app.base.fields import Line
from app.sags import limits
from app.sags.values import Input
from models.errors import Message
from models.sags.levels import FittedProfile
from models.sags.ordering import Fault, in_running_order
from models.sags.plan import Plan
from models.sags.profile import Profile, Pvi
from models.sags.stationing import StationEquation

PointKind = Literal["pvis", "levels"]


class AlignmentOptions(Input):
    profile: Line | None = Field(None, description="By default, every profile in the file.")
    unit: Literal["m", "ft", "usft"] | None = Field(None, description="If the file names none.")
    points: PointKind | None = Field(None, description="By default, their spacing tells.")
    station_pitch_m: float | None = Field(
        None, ge=1, le=10_000, description="Between numbered stations, as in No.12+5."
    )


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

    def in_running_order(self, fault: Fault) -> "Points":
        warnings = list(self.warnings)
        pvis, equations = in_running_order(self.pvis, self.equations, warnings, fault)
        limits.check_count(len(equations), limits.EQUATIONS, Message("station equations"))
        return replace(self, pvis=pvis, equations=equations, warnings=tuple(warnings))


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


def about(name: str, fact: Message) -> Message:
    return Message("“%(name)s”: %(reason)s", name=name, reason=fact) if name else fact
