"""Derivatives by differences, so that they hold for any model, a user's own included."""

from collections.abc import Callable

import numpy as np

from meanfield._errors import NotApplicableError
from meanfield._values import Array, Value

RARE = 1e-100
"""A density too low to affect anything."""

_MOST_VARIABLES = 128
_RELATIVE_STEP = 4e-6  # Balances rounding against curvature: both errors are about 10⁻¹⁰.
_STEP_FROM_ZERO = 1e-7


def linearize(
    function: Callable[[Array], Array], state: Array, wanted: Value = True
) -> tuple[Array, Array]:
    """The function at a state, and its Jacobian there as (*batch, row, column).

    The function is called once, on all the probes together, and no density is made negative.
    Columns that are not `wanted` are 0: to bring in an absent species could set off an explosion.
    """
    size = len(state)
    if size > _MOST_VARIABLES:
        raise NotApplicableError(
            f"The model has {size} variables, and at most {_MOST_VARIABLES} can be analyzed."
        )
    absent = state < 1e-290
    high = np.where(absent, _STEP_FROM_ZERO, state * (1 + _RELATIVE_STEP))
    low = np.where(absent, RARE, state * (1 - _RELATIVE_STEP))
    probes = np.repeat(state[:, None], 2 * size + 1, axis=1)
    rows = np.arange(size)
    probes[rows, rows], probes[rows, size + rows] = np.where(wanted, [high, low], state)

    with np.errstate(all="ignore"):
        values = function(probes)
        above, below, here = values[:, :size], values[:, size:-1], values[:, -1:]
        # What is 0 here is seen to move under the rarest invader; the rest needs a larger push.
        from_zero = np.where(np.abs(here) < 1e-290, below / low, (above - here) / high)
        slopes = np.where(absent, from_zero, (above - below) / (high - low))
    return here[:, 0], np.moveaxis(slopes, (0, 1), (-2, -1))
