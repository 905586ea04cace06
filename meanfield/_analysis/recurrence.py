"""Whether, and how soon, a sequence of states repeats."""

import numpy as np

from meanfield._values import Array, Value

_LEAST_CHECKED = 32


def periods(orbit: Array, tolerance: Value, *, multiple: int = 1, longest: int = 1000) -> Array:
    """The period at the end of each orbit (variable, step, model), or 0 where there is none.

    Only a `multiple` of the forcing can repeat for good, though the states may repeat sooner.
    """
    tolerance = np.broadcast_to(tolerance, orbit.shape[2])
    found = np.zeros(orbit.shape[2], dtype=int)
    lags = np.arange(multiple, min(max(longest, multiple), orbit.shape[1] // 3) + 1, multiple)
    if not lags.size:
        return found
    returns = _gap(orbit[:, -1 - lags], orbit[:, -1:]) <= tolerance
    candidates = np.where(returns.any(axis=0), lags[returns.argmax(axis=0)], 0)
    for lag in np.unique(candidates[candidates > 0]):
        models = np.flatnonzero(candidates == lag)
        tail = orbit[:, -max(2 * lag, _LEAST_CHECKED) - lag :, models]
        repeats = mismatch(tail, lag) <= 10 * tolerance[models]
        # An orbit that flips from side to side as it settles repeats at twice its period first.
        for divisor in (d for d in range(lag, 0, -1) if lag % d == 0):
            allowed = np.maximum(10 * tolerance[models], 1e-5)
            found[models[repeats & (mismatch(tail, divisor) <= allowed)]] = divisor
    return found


def mismatch(orbit: Array, lag: int) -> Array:
    """The largest relative difference between states that are `lag` steps apart."""
    return np.asarray(_gap(orbit[:, lag:], orbit[:, :-lag]).max(axis=0))


def tapered_mean(values: Array, axis: int) -> Array:
    """A mean over time, in which it matters little where in a swing the stretch begins and ends."""
    weights = np.hanning(values.shape[axis] + 2)[1:-1]
    return np.asarray(np.average(values, axis=axis, weights=weights))


def _gap(one: Array, other: Array) -> Array:
    return np.asarray((np.abs(one - other) / (np.maximum(one, other) + 1e-300)).max(axis=0))
