"""The length of the strongest cycle in a series."""

import math

import numpy as np
from numpy.typing import ArrayLike

_PADDING = 64
_MAX_SLOTS = 16_384
_LEAST_CYCLES = 1.5


def dominant_period(times: ArrayLike, values: ArrayLike) -> float:
    """The period at the peak of the zero-padded periodogram, or NaN where no cycle repeats.

    Times may be uneven: each value goes to its slot on an even grid, and the gaps hold the mean.
    """
    when, what = np.asarray(times, dtype=float), np.asarray(values, dtype=float)
    gaps = np.diff(np.unique(when))
    if len(gaps) < 3 or np.ptp(what) <= 1e-9 * np.abs(what).max():
        return math.nan
    slot = max(gaps.min(), gaps.sum() / _MAX_SLOTS)
    grid = np.bincount(np.rint((when - when.min()) / slot).astype(int), what - what.mean())
    size = _PADDING * len(grid)
    frequencies, power = np.fft.rfftfreq(size, slot), np.abs(np.fft.rfft(grid, size))
    # Beyond half the usual rate of sampling, a peak is an alias.
    peak = frequencies[np.argmax(power[frequencies <= 0.5 / np.median(gaps)])]
    return float(1 / peak) if peak * gaps.sum() >= _LEAST_CYCLES else math.nan
