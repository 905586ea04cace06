"""How long a run takes to reach its attractor."""

import numpy as np

from meanfield._values import Array

_STAY = 50


def transient(orbit: Array, attractor: Array, *, within: float, sampled: bool) -> int | None:
    """The step from which an orbit (variable, step) stays `within` a share of its attractor.

    The share is of each variable's peak on the attractor; or, if it dies out, on the way there.
    A `sampled` attractor is known only by a stretch of orbit, which leaves gaps between its points.
    """
    from scipy.spatial import KDTree

    peak = attractor.max(axis=1)
    scale = np.where(peak > 0, peak, orbit.max(axis=1)) + 1e-300
    points, path = attractor.T / scale, np.minimum(orbit.T, 1e100 * scale) / scale
    if sampled:
        earlier, points = np.array_split(points, 2)
        within = max(within, 1.5 * np.quantile(KDTree(points).query(earlier, p=np.inf)[0], 0.99))
    far = KDTree(points).query(path, p=np.inf)[0] > within
    if sampled:
        # Chaos now and then visits a corner that the sample missed, so a long stay must do.
        stays = np.flatnonzero(np.convolve(far, np.ones(_STAY), "valid") == 0)
        return int(stays[0]) if stays.size else None
    return None if far[-1] else int(np.flatnonzero(far).max(initial=-1)) + 1
