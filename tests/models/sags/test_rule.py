from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from models.sags.logistic import fit_logistic, log_mean_logistic
from models.sags.profile import Profile, Pvi
from models.sags.rule import Factors, classify
from models.sags.screening import concave_bends


@given(
    st.builds(
        Factors,
        elevation_angle_rad=st.none() | st.floats(0, 0.017),
        vertical_radius_m=st.none() | st.floats(0, 1e5),
        grade_diff_pct=st.floats(2.01, 10),
        upstream_length_m=st.none() | st.floats(701, 5000),
        downstream_rise_m=st.none() | st.floats(16, 200),
    )
)
def test_every_remedy_protects_and_the_smallest_comes_first(factors):
    remedies = classify(factors).remedies
    assert remedies[0].relative_change == min(each.relative_change for each in remedies)
    for remedy in remedies:
        assert classify(replace(factors, **remedy.targets)).protective_factors == [remedy.factor]


def test_a_derived_two_per_cent_protects():
    assert not classify(Factors(grade_diff_pct=2 + 1e-12)).congests


def test_a_kink_has_unknown_visibility_and_lower_bounds_at_the_profiles_ends():
    (bend,) = concave_bends(
        Profile([Pvi(0, 10), Pvi(1000, 0, sight_distance_m=500), Pvi(1500, 10)])
    )
    assert classify(bend.factors).visibility == "unknown"
    assert (bend.factors.upstream_length_m, bend.factors.downstream_rise_m) == (None, None)
    assert (bend.upstream_length_at_least_m, bend.downstream_rise_at_least_m) == (1000, 15)


def test_an_unsymmetrical_curve_is_smooth():
    profile = Profile([Pvi(0, 10), Pvi(500, 0, 400, length_in_m=100), Pvi(1000, 10)])
    grades = np.diff([profile.elevation_m(at) for at in range(1001)])
    assert (grades[0], grades[-1]) == pytest.approx((-0.02, 0.02))
    assert np.diff(grades).max() == pytest.approx(0.04 * 300 / (100 * 400))


@pytest.mark.parametrize("mean", [-40, -3, 0.5, 12])
@pytest.mark.parametrize("sd", [0.001, 1, 2.9, 3.1, 30])
def test_the_logistic_normal_integral_holds_for_any_width(mean, sd):
    z = np.linspace(-15, 15, 60_001)
    exact = integrate.trapezoid(special.expit(mean + sd * z) * stats.norm.pdf(z), z)
    found = log_mean_logistic(np.array([mean]), np.array([sd]))
    assert found == pytest.approx(np.log(exact), abs=1e-6)


def test_the_pooled_abic_is_near_the_exact_marginal_likelihood():
    random = np.random.default_rng(0)
    x = stats.zscore(random.normal(size=200))
    settled = (random.random(200) < special.expit(x)).astype(float)
    a, b = np.mgrid[-2:2:0.02, -1:3:0.02]
    log_p = special.log_expit((2 * settled - 1) * (a[..., None] + b[..., None] * x)).sum(axis=-1)
    log_p += stats.norm.logpdf(a, scale=2.5) + stats.norm.logpdf(b)
    exact = -2 * (special.logsumexp(log_p) + 2 * np.log(0.02))
    assert fit_logistic(x[:, None], settled).abic == pytest.approx(exact, abs=0.05)
