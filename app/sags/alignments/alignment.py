"""One profile of a file, in metres."""

from dataclasses import dataclass

from models.errors import Message
from models.sags.plan import Plan
from models.sags.profile import Profile

METRES_IN = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "usft": 1200 / 3937}


@dataclass(frozen=True)
class StationEquation:
    """From the running distance `internal_m` on, the posts count from `ahead_m`."""

    internal_m: float
    ahead_m: float
    sense: int = 1


@dataclass(frozen=True)
class Alignment:
    name: str
    profile: Profile
    plan: Plan | None = None
    equations: tuple[StationEquation, ...] = ()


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
