import numpy as np
import pytest

from models.sags.generator import simulate_headways, time_space_diagram
from models.sags.headway_law import HeadwayLaw
from models.sags.roughness import measure_roughness
from models.sags.trajectories import Trajectory

PAPER = HeadwayLaw(100, 0.3, 0.9, 1.0)


@pytest.mark.parametrize("law", [PAPER, HeadwayLaw(2, 2, 0.1, 1), HeadwayLaw(7, 0.01, 5, 1)])
def test_the_law_is_the_inverse_of_its_precision(law):
    steps = np.diff(np.eye(law.vehicles), axis=0)
    pulls = np.diag([0] + [law.sigma2**-2] * (law.vehicles - 1))
    covariance = np.linalg.inv(steps.T @ steps / law.sigma1**2 + pulls)
    assert law.sd_s**2 == pytest.approx(np.diag(covariance))
    neighbours = law.neighbour_correlations * law.sd_s[1:] * law.sd_s[:-1]
    assert neighbours == pytest.approx(np.diag(covariance, 1))


@pytest.mark.parametrize("sampler", ["single_site", "all_at_once"])
@pytest.mark.parametrize("vehicles", [2, 5])
def test_both_ends_of_a_platoon_follow_the_law(sampler, vehicles):
    law = HeadwayLaw(vehicles, 0.5, 0.4, 2.0)
    chain = simulate_headways(law, 0.6, 40_000 if sampler == "single_site" else 200_000, 0, sampler)
    assert chain.headways_s.std(axis=1) == pytest.approx(law.sd_s, rel=0.05)
    assert chain.headways_s.mean() == pytest.approx(2, abs=0.04)


def test_the_start_is_an_exact_draw():
    random, law = np.random.default_rng(0), HeadwayLaw(4, 0.3, 0.9, 1)
    assert np.std([law.draw(random) for _ in range(8000)], axis=0) == pytest.approx(
        law.sd_s, rel=0.03
    )


def test_the_printed_proposal_only_climbs_and_soon_freezes():
    chain = simulate_headways(PAPER, 0.2, 20_000, 0, "as_printed")
    assert chain.acceptance_rate < 0.001
    assert chain.headways_s[:, -1].mean() > 1.4


def test_nobody_reverses_or_overtakes_whatever_the_headways():
    positions_m = time_space_diagram(
        np.random.default_rng(0).normal(1, 2, (20, 500)), 20, 20, 0.2, 0.5
    )
    assert (np.diff(positions_m, axis=1) > 0).all()
    assert (np.diff(positions_m, axis=0) < 0).all()


def test_the_papers_mcmc_agrees_with_the_closed_form():
    for found in measure_roughness(np.random.default_rng(0).normal(2, 0.1, (20, 350))):
        sampled = found.sample(50_000, np.random.default_rng(1))
        assert sampled.mean == pytest.approx(found.ml, rel=5e-4)
        assert sampled.interval95 == pytest.approx(found.interval95, rel=1e-3)


def test_roughness_skips_gaps_and_can_be_zero():
    headways_s = np.tile(np.arange(6.0) ** 2, (3, 1))
    headways_s[0, 0] = np.nan
    by_time, by_vehicle = measure_roughness(headways_s)
    assert (by_time.ml, by_time.differences) == (2, 11)
    assert (by_vehicle.ml, by_vehicle.interval95) == (0, (0, 0))


def test_arrival_is_the_first_one_and_is_never_extrapolated():
    vehicle = Trajectory("a", np.array([0.0, 1, 2, 5, 6]), np.array([0.0, 0, 10, 10, 20]))
    found = vehicle.arrival_s(np.array([-1.0, 0, 5, 10, 15, 20, 21]))
    assert found == pytest.approx([np.nan, 0, 1.5, 2, 5.5, 6, np.nan], nan_ok=True)
