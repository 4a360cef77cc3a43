"""The exact solver behind the headway decomposition, in O(nm) for each evaluation.

A cosine transform across runs leaves, for each frequency k, the system M g = D z with
M = a I + (1 + b/λ) D D', where D takes second differences. D D' is the square of the
(-1, 2, -1) matrix, which a sine transform diagonalises, plus 1 in each of two corners. The
corners act on even and odd modes apart, so Sherman and Morrison's formula finishes the job.
Unlike a banded Cholesky factor, this stays accurate on long courses, where M is ill-conditioned.
"""

import math

import numpy as np
import scipy

from models.arrays import Series

_CELLS_IN_CACHE = 16_384


class Contrasts:
    """The (n-1)(m-2) combinations of the data that the flat parts of the prior cannot touch.

    Throughout, a = (w1/sigma_d)² and b = (w2/sigma_d)².
    """

    def __init__(self, headways_s: Series) -> None:
        runs, positions = headways_s.shape
        self.count: int = (runs - 1) * (positions - 2)
        self._lambda = 4 * np.sin(np.pi * np.arange(1, runs) / (2 * runs)) ** 2
        across_runs = scipy.fft.dct(np.diff(headways_s, 2), norm="ortho", axis=0)[1:]
        self._modes = _sine_transform(across_runs)

        angles = np.pi * np.arange(1, positions - 1) / (positions - 1)
        self._eigenvalues = (2 * np.sin(angles / 2)) ** 4
        parity = np.arange(positions - 2)[:, None] % 2 == np.arange(2)
        self._corners = parity * (2 * np.sin(angles) / math.sqrt(positions - 1))[:, None]
        self._log_det_dd = (runs - 1) * math.log(positions**2 * (positions**2 - 1) / 12)

    @property
    def largest_s(self) -> float:
        return float(np.abs(self._modes).max())

    def misfit_and_log_det(self, a: float, b: float) -> tuple[float, float]:
        """Q and L of ABIC = N log(2π sigma_d²) + L + Q / sigma_d²."""
        weight = 1 + b / self._lambda
        misfit, log_det = 0.0, len(self._eigenvalues) * np.log(weight).sum() - self._log_det_dd
        rows = max(_CELLS_IN_CACHE // len(self._eigenvalues), 1)
        for block in (slice(at, at + rows) for at in range(0, len(weight), rows)):
            inverse, stiffness, solved = self._solve(a / weight[block], self._modes[block])
            misfit += np.einsum("kl,kl->k", solved, self._modes[block]) @ (1 / weight[block])
            log_det += np.log(stiffness).sum() - np.log(inverse).sum()
        return float(misfit), float(log_det)

    def irregular_and_varying(self, a: float, b: float) -> tuple[Series, Series]:
        """The irregular part, and how the position part departs from its mean over the runs."""
        weight = (1 + b / self._lambda)[:, None]
        g = _sine_transform(self._solve(a / weight[:, 0], self._modes)[2] / weight)
        irregular = np.diff(np.pad(g, ((0, 0), (2, 2))), 2)
        return _over_runs(irregular), _over_runs((weight - 1) * irregular)

    def _solve(self, shift: Series, modes: Series) -> tuple[Series, Series, Series]:
        """(shift + D D')⁻¹ times each row of modes, after the two factors of its determinant."""
        inverse = 1 / (shift[:, None] + self._eigenvalues)
        stiffness = 1 + inverse @ self._corners**2
        pull = (inverse * modes) @ self._corners / stiffness
        return inverse, stiffness, inverse * (modes - pull @ self._corners.T)


def _sine_transform(rows: Series) -> Series:
    """It is its own inverse."""
    return np.asarray(scipy.fft.dst(rows, type=1, norm="ortho", axis=1))


def _over_runs(by_frequency: Series) -> Series:
    return np.asarray(scipy.fft.idct(np.pad(by_frequency, ((1, 0), (0, 0))), norm="ortho", axis=0))
