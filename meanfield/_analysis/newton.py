"""Newton's method on the logarithms of densities, from many guesses at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from meanfield._analysis.jacobian import linearize
from meanfield._values import Array

_LONGEST_STRIDE = 2.0
_SOLVED = 1e-9


class Roots(NamedTuple):
    """Where each guess led."""

    states: Array
    found: Array
    slopes: Array
    """The Jacobian of growth by log density. An absent variable has −1 on the diagonal."""


def balance(growth: Callable[[Array], Array], guesses: Array, iterations: int) -> Roots:
    """Seek the states at which all that is present has a per-capita `growth` of 0.

    `guesses` is (variable, guess). What is 0 in a guess stays 0.
    """
    present = (guesses > 0).T
    both, identity = present[:, :, None] & present[:, None], np.eye(len(guesses))
    best, trial = guesses.T, guesses.T
    error = np.full(len(best), np.inf)
    stride, slopes = np.zeros(best.shape), np.zeros(both.shape)
    caution = np.ones(len(best))

    with np.errstate(all="ignore"):
        for _ in range(iterations):
            rates, jacobian = linearize(growth, trial.T, present.T)
            rates = np.where(present, rates.T, 0.0)
            jacobian = np.where(both, jacobian * trial[:, None], -identity)
            new_error = np.linalg.norm(rates, axis=1)
            better = (new_error < error) & np.isfinite(jacobian).all(axis=(1, 2))
            best, error = np.where(better[:, None], trial, best), np.where(better, new_error, error)
            slopes[better], stride[better] = (
                jacobian[better],
                _stride(jacobian[better], rates[better]),
            )
            caution = np.where(better, np.minimum(2 * caution, 1), caution / 4)
            if (caution * np.abs(stride).max(axis=1) < 1e-14).all():
                break
            trial = best * np.exp(caution[:, None] * stride)
    return Roots(best.T, (error < _SOLVED) & (np.abs(stride).max(axis=1) < 1e-6), slopes)


def _stride(jacobian: Array, rates: Array) -> Array:
    """Newton's step, damped just enough to exist where the Jacobian is singular."""
    scale = np.abs(jacobian).max(axis=2, keepdims=True) + 1e-30
    jacobian, target = jacobian / scale, -rates[..., None] / scale
    normal = jacobian.mT @ jacobian + 1e-14 * np.eye(rates.shape[1])
    stride = np.linalg.solve(normal, jacobian.mT @ target)[..., 0]
    longest = np.abs(stride).max(axis=1, keepdims=True)
    return np.asarray(stride / np.maximum(longest / _LONGEST_STRIDE, 1))
