"""Whether responses help the forecast: real days with simulated drivers. See docs/trust.md."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from benchmarks.measuring import Figure, show
from models.forecast import Parameters
from models.forecast.earned import Earned
from models.trust.learning import Trust
from tests.support.needs import PUBLIC_DATA
from tests.support.replay import CROWDS, judged, real_days, scored, scripted_min, total, trials

_SEASONS, _DATES = 10, 20
_SIZES = (20, 150, 1500, 15000)
_RNG = np.random.default_rng(0)
_KINDS = [
    partial(trials, _RNG, kind=kind, movers=movers)
    for movers in ("logit", "anywhere")
    for kind in CROWDS
]


def figures() -> Iterator[Figure]:
    days = real_days()
    print(f"{len(days)} real days. Each figure is the worst of {len(_KINDS)} kinds of crowd.")
    for size in _SIZES:
        talk = [crowd(days, size, they_move=False) for crowd in _KINDS]
        yield _worst(f"No actuals, {size:,} who talk", [judged(t, Earned()) for t in talk], 1.03)
        if size == 150:
            yield _worst("The same, with stated trust", [judged(t, Parameters()) for t in talk])
        move = (crowd(days, size, they_move=True) for crowd in _KINDS)
        yield _worst(f"No actuals, {size:,} who move", [judged(t, Earned()) for t in move], 1.03)

    honest = [each for kind in CROWDS for each in trials(_RNG, days, 300, kind, they_move=False)]
    for name, trust, most in (("starting", Earned(), 10), ("full", Earned(gamma=1), None)):
        worst_min = max(scripted_min(_RNG, each, trust) for each in honest)
        detail = "80 varied responses among 300 honest ones, on the worst day"
        yield Figure(f"A script at {name} trust, min", worst_min, detail, at_most=most)

    seasons = [[days[at] for at in _RNG.permutation(len(days))] for _ in range(_SEASONS)]
    after = partial(_outcomes_after, seasons)
    for size in (300, 15000):
        yield _worst(f"After 20 dates on which {size:,} talk", after([False], size, size), 1.03)
    yield _worst("After 20 dates on which 300 move", after([True], 300, 300), 0.92)
    for size in (20, 15000):
        yield _worst(f"Learnt from 150 who move, used for {size:,}", after([True], 150, size), 1.03)
    yield _worst("20 dates after 300 stop moving", after([True, False], 300, 300), 1.05)


def _outcomes_after(
    seasons: Sequence[Sequence[Any]], spells: Sequence[bool], size: int, later_size: int
) -> list[Any]:
    """Each spell is 20 dates on which they move, or do not. The last goes on over unseen days."""
    outcomes = []
    for crowd in _KINDS:
        by_season = []
        for unseen in seasons:
            trust = Trust()
            for they_move in spells:
                trust = scored(crowd(unseen[:_DATES], size, they_move=they_move), trust)
                unseen = unseen[_DATES:]
            by_season.append(judged(crowd(unseen, later_size, they_move=spells[-1]), trust.earned))
        outcomes.append(total(by_season))
    return outcomes


def _worst(name: str, outcomes: Sequence[Any], at_most: float | None = None) -> Figure:
    ratios, held = [each.ratio for each in outcomes], min(each.coverage for each in outcomes)
    detail = f"{min(ratios):.3f} to {max(ratios):.3f}; the range held at least {100 * held:.0f} %"
    return Figure(name, max(ratios), detail, at_most=at_most)


if __name__ == "__main__":
    if PUBLIC_DATA.exists():
        show(figures())
    else:
        print("Skipped: the public detector data are not here.")
