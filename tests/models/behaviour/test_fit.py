import numpy as np
import pytest

from models.behaviour import Behaviour
from models.behaviour.fit import Observation, fit_behaviour
from models.errors import InputError
from models.forecast import Slots

HOURS = Slots.regular(60)


def choices(behaviour, count, seed, slots=HOURS, height_min=70, first_open=0):
    """Simulated. Each person sees a peak of their own."""
    rng, found = np.random.default_rng(seed), []
    for _ in range(count):
        shown = 40 + height_min * np.exp(
            -(((slots.middles_min - rng.uniform(800, 1100)) / 180) ** 2)
        )
        planned = int(rng.integers(len(slots) // 2, len(slots)))
        shares = behaviour.shares(slots, shown)[planned] * (np.arange(len(slots)) >= first_open)
        chosen = int(rng.choice(len(slots), p=shares / shares.sum()))
        found.append(Observation(slots, shown.tolist(), planned, chosen, first_open))
    return found


def z_scores(fit, truth):
    return [
        (getattr(fit.behaviour, name) - getattr(truth, name)) / error
        for name, error in fit.standard_errors.items()
    ]


@pytest.mark.parametrize("truth", [Behaviour(), Behaviour(6, 25, 30, 0.05)])
def test_known_costs_are_recovered_from_mixed_slots_and_closed_ones(truth):
    observations = choices(truth, 1500, 1) + choices(truth, 1000, 2, Slots.regular(15))
    fit = fit_behaviour(observations + choices(truth, 1500, 3, first_open=12))
    assert np.abs(z_scores(fit, truth)).max() < 3
    assert all(error < 0.1 * getattr(truth, name) for name, error in fit.standard_errors.items())


def test_the_standard_errors_match_the_scatter_of_repeated_fits():
    scores = [z_scores(fit_behaviour(choices(Behaviour(), 400, s)), Behaviour()) for s in range(60)]
    assert np.std(scores, axis=0) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize(
    ("behaviour", "count", "height_min", "reason"),
    [
        (Behaviour(), 60, 70, "Too few"),
        (Behaviour(change_min=500), 300, 70, "Too few"),
        (Behaviour(), 600, 0, "vary too little"),
        (Behaviour(-12, -12, -15, -0.05), 600, 70, "no clear liking"),
    ],
)
def test_choices_that_support_no_fit_say_why(behaviour, count, height_min, reason):
    with pytest.raises(InputError, match=reason):
        fit_behaviour(choices(behaviour, count, 1, height_min=height_min))
