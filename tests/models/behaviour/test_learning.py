import numpy as np
import pytest

from benchmarks.behaviour import DEFAULT_TRUST, TOMEI_CHAIN, mean_error_min, season
from models.behaviour.learning import Trust, learn
from models.errors import InputError


def test_a_biased_sample_teaches_values_that_beat_baseline_and_defaults_on_new_dates():
    # One season's new dates are noisy, so this is about the mean. The benchmark counts the wins.
    errors = []
    for seed in range(21, 26):
        dates = season(seed, dates=40, informative=True)
        trusts = learn(TOMEI_CHAIN, dates[:20], DEFAULT_TRUST).learnt, DEFAULT_TRUST, Trust(0, 0)
        errors.append([mean_error_min(dates[20:], trust) for trust in trusts])
    learnt, *others = np.mean(errors, axis=0)
    assert learnt < min(others)


def test_values_are_offered_only_if_they_beat_the_current_ones():
    dates = season(seed=21, dates=20, informative=True)
    lesson = learn(TOMEI_CHAIN, dates, Trust(alpha_max=1, gamma=2))
    assert lesson.is_better
    assert not learn(TOMEI_CHAIN, dates, lesson.learnt).is_better


def test_uninformative_responses_fall_back_to_the_baseline():
    lesson = learn(TOMEI_CHAIN, season(seed=21, dates=20, informative=False), DEFAULT_TRUST)
    assert lesson.learnt == (0, 0)
    assert lesson.learnt_error_min == pytest.approx(lesson.baseline_error_min)


def test_too_few_dates_teach_nothing():
    with pytest.raises(InputError, match="There are 4"):
        learn(TOMEI_CHAIN, season(seed=1, dates=4, informative=True), DEFAULT_TRUST)
