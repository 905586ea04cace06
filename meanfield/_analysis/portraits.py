"""The geometry of a model: the phase plane of two species, and the cobweb of one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from meanfield._analysis.jacobian import RARE
from meanfield._analysis.requirements import unchanging
from meanfield._errors import NotApplicableError
from meanfield._flow import Flow
from meanfield._system import Start, System
from meanfield._values import Array


@dataclass(frozen=True)
class PhasePlane:
    """Two species on a grid of densities: the first along x, the second along y."""

    x: Array
    """The densities of the first species."""
    y: Array
    """Those of the second."""
    change: Array
    """The vector field (species, y, x): the change in a generation, or a flow's derivative."""
    growth: Array
    """The same per insect. Its zero contours are the nullclines, apart from the axes."""
    nullclines: tuple[Array, Array]
    """For each species, the points (point, 2) at which its growth changes sign on a grid line."""


@dataclass(frozen=True)
class Cobweb:
    """One species' next density against its present one."""

    curve: Array
    """The map, as (2, point)."""
    path: Array
    """The corners (2, corner) of a run's staircase between the map and the diagonal."""


def phase_plane(system: System, x: ArrayLike, y: ArrayLike) -> PhasePlane:
    """The vector field and the nullclines. Those of a flow hold between its pulses."""
    model, step = unchanging(system, "fixed phase plane"), system._onset
    if model._lineages != [1, 1]:
        raise NotApplicableError("A phase plane needs just two species, without resistance.")

    def growth(state: Array) -> Array:
        state = np.maximum(state, RARE)
        with np.errstate(all="ignore"):
            if isinstance(model, Flow):
                return model.per_capita(state, step * model.step_length)
            return np.asarray(model.step(state, step) / state - 1)

    def nullcline(species: int) -> Array:
        ends = [(grid[:, :-1], grid[:, 1:]), (grid[..., :-1], grid[..., 1:])]
        low, high = (
            np.hstack([end.reshape(2, -1) for end in side]) for side in zip(*ends, strict=True)
        )
        grows = growth(low)[species] > 0
        crossed = grows != (growth(high)[species] > 0)
        low, high, grows = low[:, crossed], high[:, crossed], grows[crossed]
        for _ in range(50):
            middle = (low + high) / 2
            same = (growth(middle)[species] > 0) == grows
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        return np.asarray(high.T)

    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    grid = np.array(np.meshgrid(x, y))
    rates = growth(grid)
    return PhasePlane(x, y, rates * np.maximum(grid, RARE), rates, (nullcline(0), nullcline(1)))


def cobweb(system: System, start: Start, *, steps: int = 50, points: int = 1001) -> Cobweb:
    """The map of a lone species, a little beyond the run's range, and the run upon it."""
    model = unchanging(system, "single map for a cobweb")
    if isinstance(model, Flow) or model._lineages != [1]:
        raise NotApplicableError(
            "A cobweb needs one species in generations, without resistance or a delay."
        )
    run = model.orbit(model.start(start), steps, first=system._onset)[0]
    run = run[np.isfinite(run)]
    now = np.linspace(0, 1.15 * run.max() or 1, points)
    corners = np.repeat(run, 2)
    with np.errstate(all="ignore"):
        curve = np.array([now, model.step(now[None], system._onset)[0]])
    return Cobweb(curve, np.array([corners[:-1], corners[1:]]))
