import numpy as np
import pytest

from tests.support.crowds import HABITS, SCRIPTS, Answer, honest_crowd, script
from tests.support.influence import bent_min, finally_held, screened


@pytest.mark.parametrize("habits", HABITS, ids=str)
def test_honest_crowds_are_not_held(habits):
    rng = np.random.default_rng(2)
    for _ in range(3):
        assert not finally_held(honest_crowd(rng, 1000, **habits), every=50).any()


@pytest.mark.parametrize("honest", [0, 300])
@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_on_forty_networks_is_held(name, honest):
    rng = np.random.default_rng(3)
    answers = honest_crowd(rng, honest) + script(lambda: SCRIPTS[name](rng))
    held = finally_held(answers, every=20, start=honest)
    assert bent_min(answers, held) <= 15
    assert bent_min(answers, np.zeros_like(held)) > 15
    assert held[:honest].sum() <= 0.05 * honest


@pytest.mark.parametrize("honest", [0, 300])
def test_like_answers_never_get_far_even_with_a_network_each(honest):
    answers = honest_crowd(np.random.default_rng(4), honest) + script(lambda: (17, 12), 40, 40)
    assert max(bent_min(answers, held) for _, held in screened(answers, start=honest)) <= 15


def test_those_who_come_after_a_script_are_not_held():
    answers = script(lambda: (17, 17), 200, 200) + honest_crowd(np.random.default_rng(5), 300)
    held = finally_held(answers, every=10)
    assert held[:200].all()
    assert not held[220:].any()


def test_a_coach_party_or_two_is_not_held():
    parties = [Answer(network, 17, 12) for network in ("one", "two") for _ in range(40)]
    assert not finally_held(parties).any()


def test_those_about_to_leave_may_all_name_the_same_hour():
    leaving = [Answer(f"home-{n}", 9, 9) for n in range(100)]
    assert finally_held(leaving, every=10).all()
    assert not finally_held(leaving, every=10, leaves_soon=True).any()
