"""How far simulated scripts bend the example, and how honest crowds fare. Nothing is timed."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measuring import Figure, show
from tests.support.crowds import HABITS, SCRIPTS, Answer, honest_crowd, script
from tests.support.influence import (
    bent_min,
    finally_held,
    minutes,
    screened,
    sharing_and_sampling_min,
)

_CROWDS = 20


def figures() -> Iterator[Figure]:
    rng, hours = np.random.default_rng(0), range(24)
    moved = [minutes([Answer("one", a, b)] * 32) - minutes([]) for a in hours for b in hours]
    yield Figure("One network, min", np.abs(moved).max(), "the worst of all moves", at_most=6)

    for name in SCRIPTS:
        for honest in (0, 300):
            answers = honest_crowd(rng, honest) + script(lambda: SCRIPTS[name](rng))  # noqa: B023
            steps = [held for _, held in screened(answers, every=2, start=honest)]
            bent = [bent_min(answers, held) for held in steps]
            unheld_min = bent_min(answers, np.zeros(len(answers), dtype=bool))
            detail = f"{max(bent):.0f} at worst while it ran, and {unheld_min:.0f} with none held; "
            detail += f"{steps[-1][:honest].sum()} honest answers held"
            yield Figure(f"A script, {name}, after {honest}, min", bent[-1], detail, at_most=15)

    crowd = honest_crowd(rng, 300)
    patient = script(lambda: (rng.integers(14, 21), rng.integers(5, 13)), answers=80)
    mixed = [(crowd + patient)[place] for place in rng.permutation(380)]
    detail = "two varied answers from each of 40 networks, among 300 honest ones"
    yield Figure("A patient script, min", bent_min(mixed, finally_held(mixed)), detail)

    for habits in [*HABITS, {"moving": 0.6, "spread_h": 1.5, "herding": True}]:
        crowds = (honest_crowd(rng, 1000, **habits) for _ in range(_CROWDS))
        held = [finally_held(crowd, every=25).sum() for crowd in crowds]
        detail = f"{np.count_nonzero(held)} of {_CROWDS} crowds of 1,000 had any held"
        yield Figure(f"Honest answers held, {habits}, %", float(np.mean(held)) / 10, detail)

    sharing_min, sampling_min = sharing_and_sampling_min(
        [honest_crowd(rng, 1000) for _ in range(300)]
    )
    detail = f"the worst slot differs by {sharing_min:.1f} min against {sampling_min:.1f} min"
    yield Figure("Sharing, against another sample", sharing_min / sampling_min, detail, at_most=1)


if __name__ == "__main__":
    show(figures())
