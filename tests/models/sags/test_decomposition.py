import math

import numpy as np
import pytest

from benchmarks.sags import fit_by_sparse_lu, simulated_headways
from models.sags.decomposition import decompose, fit_decomposition


@pytest.mark.parametrize("shape", [(3, 5), (6, 15), (4, 16)])
@pytest.mark.parametrize("sigmas", [(0.1, 0.05, 0.08), (0.01, 1, 0.001), (1, 0.01, 3)])
def test_the_solver_agrees_with_dense_algebra(shape, sigmas):
    (runs, positions), (sigma_d, w1, w2), y = shape, sigmas, simulated_headways(*shape)
    along, across = np.diff(np.eye(positions), 2, axis=0), np.diff(np.eye(runs), axis=0)
    bending, changing = np.kron(np.eye(runs), along), np.kron(across, np.eye(positions))
    same = np.eye(y.size) / sigma_d
    system = np.block([[same, same], [bending / w1, 0 * bending], [0 * changing, changing / w2]])
    target = np.pad(y.ravel() / sigma_d, (0, len(system) - y.size))
    trend, part = np.linalg.lstsq(system, target)[0].reshape(2, *shape)
    line = np.polyval(np.polyfit(range(positions), part[0], 1), range(positions))

    found = decompose(y, *sigmas)
    assert found.trend == pytest.approx(trend + line, abs=1e-9)
    assert found.seasonal == pytest.approx(part - line, abs=1e-9)

    mu, modes = np.linalg.eigh(along.T @ along)
    lam, waves = np.linalg.eigh(across.T @ across)
    variance = sigma_d**2 + w1**2 / mu[2:] + w2**2 / lam[1:, None]
    contrasts = waves[:, 1:].T @ y @ modes[:, 2:]
    abic = (np.log(2 * math.pi * variance) + contrasts**2 / variance).sum()
    assert found.abic == pytest.approx(abic, abs=1e-8)


def test_a_long_course_with_a_stiff_trend_stays_accurate():
    """With w1 and w2 near zero, the irregular part is the residual of plain least squares."""
    y = np.random.default_rng(0).normal(size=(3, 30_000))
    x, departures = np.linspace(-1, 1, y.shape[1]), y - y.mean(axis=0)
    lines = np.array([np.polyval(np.polyfit(x, row, 1), x) for row in departures])
    assert np.abs(decompose(y, 1e3, 1e-9, 1e-9).irregular - (departures - lines)).max() < 1e-5


def test_sparse_lu_finds_the_same_optimum():
    y = simulated_headways(8, 60)
    fit = fit_decomposition(y)
    expected = np.exp(fit_by_sparse_lu(y))
    assert [fit.w1 / fit.sigma_d, fit.w2 / fit.sigma_d] == pytest.approx(expected, rel=1e-3)


def test_the_truth_is_recovered():
    fits = [fit_decomposition(simulated_headways(20, 350, seed)) for seed in range(40)]
    ratios = np.array([[f.sigma_d, f.w1, f.w2] for f in fits]) / [0.05, 0.002, 0.02]
    assert ratios.mean(axis=0) == pytest.approx(1, abs=0.02)
    assert np.abs(ratios - 1).max() < 0.15
    assert not any(fit.at_bound for fit in fits)


def test_a_repeated_effect_shows_only_in_the_profile():
    y, bump = simulated_headways(8, 61), np.cos(np.linspace(-3, 3, 61))
    plain, bumped = fit_decomposition(y), fit_decomposition(y + bump)
    assert bumped.abic == pytest.approx(plain.abic, abs=1e-5)
    assert bumped.position_profile_s - plain.position_profile_s == pytest.approx(bump - bump.mean())


def test_white_noise_and_clean_curves_end_on_a_bound():
    noise = np.random.default_rng(0).normal(size=(20, 350))
    curves = np.sin(np.outer(np.arange(1, 7), np.linspace(0, 2, 80)))
    assert fit_decomposition(noise).at_bound
    assert fit_decomposition(curves).at_bound
