"""Whether responses help the forecast: real days with simulated drivers. See docs/trust.md."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from benchmarks.measuring import Figure, show
from models.forecast import Parameters
from models.forecast.earned import Earned
from tests.support.needs import PUBLIC_DATA
from tests.support.replay import CROWDS, judged, real_days, scored, total, trials

_SEASONS, _DATES = 10, 20
_SIZES = (20, 150, 1500, 15000)
_MOVERS = ("logit", "anywhere")
_KINDS = [(kind, movers) for movers in _MOVERS for kind in CROWDS]


def figures() -> Iterator[Figure]:
    rng, days = np.random.default_rng(0), real_days()
    print(f"{len(days)} real days. Each figure is the worst of {len(_KINDS)} kinds of crowd.")

    def crowds(days: Sequence[Any], size: int, kind: tuple[str, str], they_move: bool) -> object:
        return trials(rng, days, size, kind[0], they_move=they_move, movers=kind[1])

    for size in _SIZES:
        talk = [crowds(days, size, kind, they_move=False) for kind in _KINDS]
        yield _worst(f"No actuals, {size:,} who talk", [judged(t, Earned()) for t in talk], 1.03)
        if size == 150:
            yield _worst("The same, with stated trust", [judged(t, Parameters()) for t in talk])
        move = (crowds(days, size, kind, they_move=True) for kind in _KINDS)
        yield _worst(f"No actuals, {size:,} who move", [judged(t, Earned()) for t in move], 1.03)

    seasons = [[days[at] for at in rng.permutation(len(days))] for _ in range(_SEASONS)]

    def after(name: str, at_most: float, size: int, *spells: bool, then: int = 0) -> Figure:
        """Each spell is 20 dates on which they move or not. The last goes on over unseen days."""
        outcomes = []
        for kind in _KINDS:
            by_season = []
            for season in seasons:
                trust, unseen = None, season
                for they_move in spells:
                    trust = scored(crowds(unseen[:_DATES], size, kind, they_move), trust)
                    unseen = unseen[_DATES:]
                later = crowds(unseen, then or size, kind, spells[-1])
                by_season.append(judged(later, trust.earned))  # type: ignore[union-attr]
            outcomes.append(total(by_season))
        return _worst(name, outcomes, at_most)

    for size in (300, 15000):
        yield after(f"After 20 dates on which {size:,} talk", 1.03, size, False)
    yield after("After 20 dates on which 300 move", 0.92, 300, True)
    for size in (20, 15000):
        yield after(f"Learnt from 150 who move, used for {size:,}", 1.03, 150, True, then=size)
    yield after("20 dates after 300 stop moving", 1.05, 300, True, False)


def _worst(name: str, outcomes: Sequence[Any], at_most: float | None = None) -> Figure:
    ratios, held = [each.ratio for each in outcomes], min(each.coverage for each in outcomes)
    detail = f"{min(ratios):.3f} to {max(ratios):.3f}; the range held at least {100 * held:.0f} %"
    return Figure(name, max(ratios), detail, at_most=at_most)


if __name__ == "__main__":
    if PUBLIC_DATA.exists():
        show(figures())
    else:
        print("Skipped: the public detector data are not here.")
