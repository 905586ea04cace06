"""How temperature sets the pace of an insect's life. Temperatures are in °C."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray


def briere(temperature: ArrayLike, *, low: float, high: float) -> NDArray[np.float64]:
    """The Brière curve T·(T − low)·√(high − T), scaled to peak at 1.

    It is 0 outside `low` to `high`, and never negative.
    """
    floor = max(low, 0.0)
    if not high > floor:
        raise ValueError(f"high ({high:g}) must be above both low ({low:g}) and 0 °C")

    def curve(t: NDArray[np.float64]) -> NDArray[np.float64]:
        return t * (t - low) * np.sqrt(high - t)

    optimum = (4 * high + 3 * low + math.sqrt(16 * high**2 - 16 * low * high + 9 * low**2)) / 10
    within = np.clip(np.asarray(temperature, dtype=float), floor, high)
    # Rounding could pass 1 beside the optimum, and the curve may stand for a survival.
    return np.minimum(curve(within) / curve(np.asarray(optimum)), 1.0)


def degree_days(temperature: ArrayLike, *, base: float) -> NDArray[np.float64]:
    """The heat that each day adds: max(0, mean temperature − base)."""
    return np.asarray(np.maximum(np.asarray(temperature, dtype=float) - base, 0.0))


def generation_ends(
    temperature: ArrayLike, *, base: float, per_generation: float
) -> NDArray[np.int64]:
    """The days gone by at the end of each generation that daily mean temperatures complete.

    A generation lasts until `per_generation` degree-days have built up, and at least a day.
    Its surplus is carried over to the next.
    """
    if not per_generation > 0:
        raise ValueError(f"per_generation ({per_generation:g}) must be above 0")
    heat = np.cumsum(degree_days(temperature, base=base))
    earlier = np.arange(heat.size)
    # The slack lets ten days of 0.1 make 1, whichever way their sum was rounded.
    needed = per_generation * (earlier + 1) * (1 - 1e-12)
    warm_enough = np.searchsorted(heat, needed) + 1
    ends = np.maximum.accumulate(warm_enough - earlier) + earlier
    return np.asarray(ends[ends <= heat.size], dtype=np.int64)
