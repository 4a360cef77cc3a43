"""The decomposition's fit, against sparse LU and against ten times the data. All synthetic."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from benchmarks.measuring import Figure, best_seconds, show
from models.arrays import Series
from models.sags.decomposition import fit_decomposition, search_log_ratios


def simulated_headways(runs: int, positions: int, seed: int = 0) -> Series:
    """From the model itself, with sigma_d = 0.05, w1 = 0.002 and w2 = 0.02."""
    noise = np.random.default_rng(seed).normal(size=(3, runs, positions))
    trend = 0.002 * noise[0].cumsum(axis=1).cumsum(axis=1)
    return np.asarray(2 + trend + 0.02 * noise[1].cumsum(axis=0) + 0.05 * noise[2])


def fit_by_sparse_lu(headways_s: Series) -> Series:
    """log(w1/sigma_d) and log(w2/sigma_d), by the same search over the normal equations."""
    runs, positions = headways_s.shape
    y, same = headways_s.ravel(), sparse.eye_array(headways_s.size)
    along = sparse.csr_array(np.diff(np.eye(positions), 2, axis=0))
    across = sparse.csr_array(np.diff(np.eye(runs), axis=0))
    bending = sparse.kron(sparse.eye_array(runs), along.T @ along, format="csr")
    changing = sparse.kron(across.T @ across, sparse.eye_array(positions), format="csr")
    # Fixing the position part at two cells settles the line that either part could hold.
    free = np.delete(np.arange(2 * y.size), [y.size, y.size + positions - 1])
    right = np.concatenate([y, y])[free]

    def abic(log_ratios: Series) -> float:
        a, b = np.exp(2 * log_ratios)
        blocks = [[same + bending / a, same], [same, same + changing / b]]
        normal = sparse.csc_array(sparse.block_array(blocks))[free][:, free]
        factors = splu(
            normal, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
        solved = np.zeros(2 * y.size)
        solved[free] = factors.solve(right)
        trend, part = solved.reshape(2, runs, positions)
        misfit = ((headways_s - trend - part) ** 2).sum()
        misfit += (np.diff(trend, 2) ** 2).sum() / a + (np.diff(part, axis=0) ** 2).sum() / b
        log_det = np.log(np.abs(factors.U.diagonal())).sum()
        log_det += runs * (positions - 2) * math.log(a) + (runs - 1) * positions * math.log(b)
        return float((runs - 1) * (positions - 2) * math.log(misfit) + log_det)

    return search_log_ratios(abic)


def figures() -> Iterator[Figure]:
    def seconds(runs: int, positions: int) -> float:
        headways_s = simulated_headways(runs, positions)
        return best_seconds(lambda: fit_decomposition(headways_s), repeats=5)

    headways_s, found = simulated_headways(20, 350), list[Series]()
    fit, own_s = fit_decomposition(headways_s), seconds(20, 350)
    lu_s = best_seconds(lambda: found.append(fit_by_sparse_lu(headways_s)), repeats=1)
    ratios = np.array([fit.w1, fit.w2], float) / np.array(fit.sigma_d, float)
    apart = np.abs(np.exp(found[0]) / ratios - 1).max()
    yield Figure(
        "Decomposition of 20 x 350, times faster than sparse LU with Nelder-Mead",
        lu_s / own_s,
        f"{own_s:.3f} s against {lu_s:.1f} s; the two optima differ by {apart:.1e} of their value",
        at_least=30,
    )
    times_s = {(20, 350): own_s} | {s: seconds(*s) for s in [(20, 3500), (200, 350), (200, 3500)]}
    for small, large in [
        ((20, 350), (20, 3500)),
        ((20, 350), (200, 350)),
        ((20, 3500), (200, 3500)),
    ]:
        yield Figure(
            "Decomposition, cost of {} x {} over {} x {}".format(*large, *small),
            times_s[large] / times_s[small],
            f"{times_s[large]:.3f} s against {times_s[small]:.3f} s",
            at_most=12,
        )


if __name__ == "__main__":
    show(figures())
