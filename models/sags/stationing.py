"""Station equations: places where the posts jump, though the road does not."""

from dataclasses import dataclass
from itertools import pairwise

_NEAR_M = 0.5


@dataclass(frozen=True)
class StationEquation:
    """From the running distance `internal_m` on, the posts count from `ahead_m`."""

    internal_m: float
    ahead_m: float
    sense: int = 1

    def running_m(self, post_m: float) -> float:
        return self.internal_m + self.sense * (post_m - self.ahead_m)


def posted_m(equations: tuple[StationEquation, ...], station_m: float) -> float:
    """The station as the drawings give it."""
    for equation in reversed(equations):
        if station_m >= equation.internal_m:
            return equation.ahead_m + equation.sense * (station_m - equation.internal_m)
    return station_m


@dataclass(frozen=True)
class Stationing:
    start_m: float
    end_m: float | None
    equations: tuple[StationEquation, ...]

    def running_if_posted(self, stations_m: list[float]) -> list[float] | None:
        """The standard asks for running distances, but some exporters write the posts.

        That shows when the stations go backwards, or fit the road's end only as posts.
        """
        if not self.equations or not stations_m or not (running_m := self._running(stations_m)):
            return None
        if any(after <= before for before, after in pairwise(stations_m)):
            return running_m
        if self.end_m is None:
            return None
        beyond_m = stations_m[-1] - self.end_m
        ends_as_posted = abs(stations_m[-1] - posted_m(self.equations, self.end_m)) <= _NEAR_M
        fits_as_posted = beyond_m > 0 and running_m[-1] <= self.end_m + _NEAR_M
        return running_m if abs(beyond_m) > _NEAR_M and (ends_as_posted or fits_as_posted) else None

    def _running(self, posts_m: list[float]) -> list[float] | None:
        """Each post in the first stretch that has it further on than the post before."""
        stretches = [StationEquation(self.start_m, self.start_m), *self.equations]
        ends_m = [equation.internal_m for equation in self.equations] + [float("inf")]
        running_m: list[float] = []
        index = 0
        for post_m in posts_m:
            while index < len(stretches):
                at_m = stretches[index].running_m(post_m)
                is_inside = stretches[index].internal_m - _NEAR_M <= at_m <= ends_m[index] + _NEAR_M
                if is_inside and (not running_m or at_m > running_m[-1]):
                    running_m.append(at_m)
                    break
                index += 1
        return running_m if len(running_m) == len(posts_m) else None
