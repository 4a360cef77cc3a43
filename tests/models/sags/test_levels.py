from collections import Counter

import numpy as np
import pytest

from benchmarks.levels import made_up_road, tally
from models.sags.levels import fit_profile
from models.sags.profile import Profile, Pvi
from models.sags.rule import classify
from models.sags.screening import concave_bends

ROAD = [(0, 120, 0), (1000, 140, 400), (2500, 110, 600), (4200, 161, 500), (5500, 148, 0)]


def levels_of(rows, at_m):
    road = Profile(Pvi(*row) for row in rows)
    return np.array([road.elevation_m(at) for at in at_m])


def rows_of(fit):
    return np.array([(p.station_m, p.elevation_m, p.curve_length_m) for p in fit.profile.pvis])


@pytest.mark.parametrize("spacing_m", [1, 20, 100])
def test_exact_levels_give_back_the_design(spacing_m):
    at_m = np.arange(0, 5501.0, spacing_m)
    fit = fit_profile(at_m + 300_000, levels_of(ROAD, at_m))
    assert rows_of(fit) - [300_000, 0, 0] == pytest.approx(np.array(ROAD), abs=0.2)
    assert (fit.rms_error_m, fit.doubtful_m) == (pytest.approx(0, abs=1e-3), [])


@pytest.mark.parametrize("spacing_m", [20, 50, 100])
def test_noisy_levels_give_back_the_major_sags_and_their_verdicts(spacing_m):
    counts = sum((tally(made_up_road(seed), spacing_m, seed) for seed in range(6)), Counter())
    assert counts["found"] == counts["sags"] > 20
    assert counts["same"] == counts["verdicts"] > 10
    assert counts["invented"] == 0
    assert counts["warned"] == 0 or spacing_m == 100


def test_levels_from_a_design_give_back_a_short_curve_near_the_end():
    road = [(0, 50, 0), (75, 50.75, 100), (400, 47.5, 150), (700, 56.5, 120), (900, 55, 0)]
    at_m = np.arange(0, 901.0, 20)
    fit = fit_profile(at_m, levels_of(road, at_m).round(3))
    assert rows_of(fit) == pytest.approx(np.array(road), abs=1)


@pytest.mark.parametrize("spacing_m", [20, 50])
def test_levels_too_coarse_for_short_curves_say_so(spacing_m):
    counts = sum(
        (tally(made_up_road(seed, 30, 40), spacing_m, seed) for seed in range(8)), Counter()
    )
    assert counts["found"] < counts["sags"]
    assert counts["missed_unwarned"] == 0


@pytest.mark.parametrize("noise_m", [0.05, 0.4])
def test_the_error_is_the_noise_at_uneven_stations(noise_m):
    random = np.random.default_rng(0)
    at_m = np.sort(random.uniform(0, 5500, 200))
    fit = fit_profile(at_m, levels_of(ROAD, at_m) + random.normal(0, noise_m, 200))
    assert (fit.curves, fit.rms_error_m) == (3, pytest.approx(noise_m, rel=0.15))


def test_a_straight_grade_gets_no_curve():
    at_m = np.arange(0, 5000.0, 20)
    noise_m = np.random.default_rng(0).normal(0, 0.05, len(at_m))
    assert fit_profile(at_m, at_m / 100 + noise_m).curves == 0


def test_a_mistyped_level_is_left_out():
    at_m = np.arange(0, 5501.0, 50)
    fit = fit_profile(at_m, levels_of(ROAD, at_m) + 9 * (at_m == 1900))
    assert fit.spikes_at_m == [1900]
    assert rows_of(fit) == pytest.approx(np.array(ROAD), abs=0.2)


@pytest.mark.parametrize(("step_m", "rise_m", "approach_m"), [(400, 57, 2400), (900, 76.2, None)])
def test_a_crest_in_steps_ends_the_rise(step_m, rise_m, approach_m):
    """The road climbs at 2 % from a grade of -1 %, then turns down in three steps of 1.4 %."""
    pvis = [Pvi(0, 150), Pvi(2500, 125, 400), Pvi(4500, 165, 200)]
    for run_m, grade_pct in [(step_m, 0.6), (step_m, -0.8), (5000, -2.2)]:
        last = pvis[-1]
        pvis.append(Pvi(last.station_m + run_m, last.elevation_m + grade_pct * run_m / 100, 200))
    (sag,), (back,) = (concave_bends(Profile(pvis), way) for way in ("increasing", "decreasing"))
    found_m = sag.factors.downstream_rise_m or sag.downstream_rise_at_least_m
    assert found_m == pytest.approx(rise_m)
    assert classify(sag.factors).congests
    assert back.factors.upstream_length_m == pytest.approx(approach_m)
