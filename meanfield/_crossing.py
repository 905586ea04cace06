"""Finds the moment at which hosts rise to a threshold, however briefly they stay above it.

A solver's own events look only at the ends of its steps. Here each step's whole curve is searched:
it is cut at its turning points, and between those it only rises or only falls.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial import polynomial

from meanfield._control import Control
from meanfield._values import Array

if TYPE_CHECKING:
    from meanfield._flow import Flow

NEAR = 1e-10
"""Hosts within this share of a threshold are at it. Only further below can they rise to it."""

# The solvers interpolate with degree 7 at most, so 8 samples of a step give its curve exactly.
SAMPLES = -np.cos(np.linspace(0, np.pi, 8))
_TO_POWERS = np.linalg.inv(polynomial.polyvander(SAMPLES, 7))
_CELLS = np.linspace(-1, 1, 17)[:, None]
_HALVINGS = 50


def fit(samples: Array) -> Array:
    """The curves (power, species, model) over −1 to 1, from values (species, model, SAMPLES)."""
    return np.asarray(np.moveaxis(samples @ _TO_POWERS.T, -1, 0))


def value(curves: Array, at: Array) -> Array:
    return np.asarray(polynomial.polyval(at, curves, tensor=False))


class Watch:
    """Follows the hosts that one control watches, through the solver's steps."""

    def __init__(self, flow: "Flow", control: Control, state: Array) -> None:
        rows = [row for row, host in enumerate(flow.hosts) if control.watch in (None, host.name)]
        self._rows = rows
        self._threshold = np.broadcast_to(control.threshold, state.shape[1:]).ravel()
        self._below = state[rows].sum(axis=0).ravel() < self._threshold * (1 - NEAR)

    def crossing(self, log_start: Array, curves: Array, running: Array) -> Array:
        """Where in this step each model first crosses, or infinity.

        The logarithm of each density is `log_start` plus its curve.
        """
        log_start, curves = log_start[self._rows], curves[:, self._rows]
        middle, reach = log_start + curves[0], np.abs(curves[1:]).sum(axis=0)
        under = np.exp(middle + reach).sum(axis=0) < self._threshold * (1 - NEAR)
        over = np.exp(middle - reach).sum(axis=0) >= self._threshold
        self._below |= under
        found = np.full(running.shape, np.inf)
        close = running & ~under & (self._below | ~over)
        if close.any():
            found[close] = self._search(log_start[:, None, close], curves[:, :, None, close], close)
        return found

    def _search(self, log_start: Array, curves: Array, close: Array) -> Array:
        threshold, slopes = self._threshold[close], polynomial.polyder(curves)

        def hosts(at: Array) -> Array:
            return np.asarray(np.exp(log_start + value(curves, at)).sum(axis=0))

        def rising(at: Array) -> Array:
            change = np.exp(log_start + value(curves, at)) * value(slopes, at)
            return np.asarray(change.sum(axis=0) > 0)

        knots = _with_turning_points(rising)
        heights = hosts(knots)
        below = np.logical_or.accumulate(heights < threshold * (1 - NEAR)) | self._below[close]
        self._below[close] = below[-1]
        reached = below & (heights >= threshold)
        crosses = reached.any(axis=0)
        if not crosses.any():
            return np.full(crosses.shape, np.inf)
        first = reached.argmax(axis=0)[None]
        low, high = (np.take_along_axis(knots, i, 0) for i in (np.maximum(first - 1, 0), first))
        return np.where(crosses, _bisect(lambda at: hosts(at) >= threshold, low, high)[0], np.inf)


def _with_turning_points(rising: Callable[[Array], Array]) -> Array:
    """The edges of the cells and any turning point in each, in order, for every model."""
    rises = rising(_CELLS)
    edges = np.broadcast_to(_CELLS, rises.shape)
    if (rises[:-1] == rises[1:]).all():
        return edges
    turns = _bisect(lambda at: rising(at) != rises[:-1], edges[:-1], edges[1:], _HALVINGS // 2)
    return np.sort(np.concatenate([edges, turns]), axis=0)


def _bisect(
    passed: Callable[[Array], Array], low: Array, high: Array, halvings: int = _HALVINGS
) -> Array:
    """The first point at which `passed` holds, or `high`."""
    for _ in range(halvings):
        middle = (low + high) / 2
        beyond = passed(middle)
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    return high
