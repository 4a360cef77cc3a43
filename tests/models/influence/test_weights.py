import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from models.influence.weights import shared_weight
from tests.support.crowds import Answer, honest_crowd
from tests.support.influence import minutes, sharing_and_sampling_min


@given(st.integers(1, 10_000), st.floats(1, 50))
def test_a_network_has_most_of_its_weight_and_never_more(answers, most):
    assert 0.79 * min(answers, most) <= answers * shared_weight(answers, most) <= min(answers, most)


def test_a_growing_network_is_seldom_weighed_again():
    assert len({shared_weight(answers, 2) for answers in range(1, 10_000)}) < 50


def test_no_move_by_one_network_is_worth_more_than_six_minutes():
    before, hours = minutes([]), range(24)
    moved = [minutes([Answer("one", a, b)] * 32) - before for a in hours for b in hours]
    assert 3 < np.abs(moved).max() <= 6


def test_shared_carriers_change_the_forecast_less_than_another_sample_of_drivers_would():
    rng = np.random.default_rng(1)
    sharing_min, sampling_min = sharing_and_sampling_min(
        [honest_crowd(rng, 1000) for _ in range(60)]
    )
    assert 0 < sharing_min <= sampling_min
