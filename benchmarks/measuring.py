"""What every benchmark shares. Each module has `figures()`, and runs by itself with `-m`."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """`detail` gives the two measurements behind the ratio."""

    name: str
    ratio: float
    detail: str
    at_least: float | None = None
    at_most: float | None = None

    def __str__(self) -> str:
        goal, is_met = "", True
        if self.at_least is not None:
            goal, is_met = f"at least {self.at_least:g}", self.ratio >= self.at_least
        elif self.at_most is not None:
            goal, is_met = f"at most {self.at_most:.3g}", self.ratio <= self.at_most
        verdict = f" [{'met' if is_met else 'MISSED'}: {goal}]" if goal else ""
        return f"{self.name}: {self.ratio:,.2f}{verdict}\n    {self.detail}"


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least processor time of several runs, which other programs disturb the least."""
    best = math.inf
    for _ in range(repeats):
        start = time.process_time()
        work()
        best = min(best, time.process_time() - start)
    return best


def show(figures: Iterable[Figure]) -> None:
    for figure in figures:
        print(figure, flush=True)
