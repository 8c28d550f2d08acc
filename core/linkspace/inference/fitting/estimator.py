"""Place a network's counts on the model's curve of expected counts."""

import numpy as np
from scipy.interpolate import CubicSpline

from linkspace.schema.fields import Floats
from linkspace.schema.fits import GRID

_RIDGE = 0.05
"""Added to each variance, so that a bin which the model never fills cannot decide alone."""
_FAR = 4.0
"""A mean squared deviation that the model's own networks hardly ever reach."""
# An estimate may fall outside [0, 1], or its errors near either end would look too small.
_CANDIDATES = np.linspace(-0.25, 1.25, 6001)


class Estimator:
    """Generalised least squares on square roots of counts, whose spread is nearly constant."""

    def __init__(self, grown: Floats, observed: Floats, node_bins: int) -> None:
        """`grown` has the counts of each replica at each a of the grid."""
        roots = np.sqrt(grown)
        means = roots.mean(axis=1)
        spline, inside = CubicSpline(GRID, means), _CANDIDATES.clip(0, 1)
        end_slopes = [(means[b] - means[a]) / (GRID[b] - GRID[a]) for a, b in ((0, 2), (-4, -1))]
        beyond = (_CANDIDATES - inside)[:, None]
        self._curve = spline(inside) + beyond * np.where(beyond < 0, *end_slopes)

        # The covariance is that of the grid points nearest to the network.
        gaps = (means - np.sqrt(observed))[:, :node_bins]
        nearest = np.argsort((gaps**2).sum(axis=1))[:3]
        scatter = (roots - means[:, None])[nearest].reshape(-1, len(observed))
        self._covariance = np.cov(scatter.T) + _RIDGE * np.eye(len(observed))
        self._halves = (slice(node_bins), slice(node_bins, None))

    def place(self, counts: Floats) -> tuple[Floats, Floats]:
        """For each row of counts, its a, and its misfit in degrees and in link space."""
        whiten = np.linalg.inv(np.linalg.cholesky(self._covariance)).T
        curve = self._curve @ whiten
        roots, norms = np.sqrt(counts), (curve**2).sum(axis=1)
        best = np.array([np.argmin(norms - 2 * curve @ point) for point in roots @ whiten])
        # Far from the model its covariance means nothing, and would let the rarest bins decide.
        far = ((roots @ whiten - curve[best]) ** 2).mean(axis=1) > _FAR
        for row in np.flatnonzero(far):
            best[row] = np.argmin(((self._curve - roots[row]) ** 2).sum(axis=1))
        gaps = roots - self._curve[best]
        misfits = [
            (gaps[:, half].T * np.linalg.solve(self._covariance[half, half], gaps[:, half].T)).sum(
                0
            )
            for half in self._halves
        ]
        return _CANDIDATES[best], np.transpose(misfits)
