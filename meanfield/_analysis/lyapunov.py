"""How fast a small disturbance grows along an orbit: the largest Lyapunov exponent."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from meanfield._analysis.jacobian import linearize
from meanfield._analysis.recurrence import tapered_mean
from meanfield._system import Start, System
from meanfield._values import Array, Value

_NUMBERS_AT_ONCE = 200_000

LEAST_EXPONENT = -23.0
"""Per step. Differences cannot tell a faster decay from a disturbance that vanishes at once."""


def lyapunov(system: System, start: Start, *, steps: int = 5000, discard: int = 1000) -> Value:
    """The largest exponent over `steps` steps that follow the first `discard`.

    It is per generation, or per unit of time in a flow. Above 0, nearby runs drift apart: chaos.
    A species that never appears is left out. The exponent of an unbounded run is NaN.
    """
    model = system.at(0)
    first = model.start(start)
    orbit = system.orbit(first, discard + steps, discard=discard)
    appears = (first > 0) | (orbit > 0).any(axis=1)
    orbit = np.where(np.isnan(orbit[:, -1:]), np.nan, orbit)
    per_step = exponents(system, orbit, discard, appears[None])[0]
    return np.maximum(per_step, LEAST_EXPONENT) / model.step_length


def exponents(system: System, orbit: Array, first: int, groups: Array) -> Array:
    """The exponent per step within each of the `groups` of variables, (group, variable, *batch).

    The orbit starts on step `first`. Its first tenth only turns the disturbance the fastest way.
    """
    member = np.moveaxis(groups, 1, -1)[..., None]
    disturbance = member * np.sqrt(np.arange(2, len(orbit) + 2))[:, None]
    sizes = np.empty((orbit.shape[1], *member.shape[:-2]))
    with np.errstate(all="ignore"):
        for done, jacobian in enumerate(jacobians(system, orbit, first, groups.max(axis=0))):
            disturbance = member * (jacobian @ disturbance)
            size = np.abs(disturbance).max(axis=-2, keepdims=True)
            disturbance = disturbance / np.maximum(size, 1e-300)
            sizes[done] = size[..., 0, 0]
        return tapered_mean(np.log(sizes[len(sizes) // 10 :]), axis=0)


def cycle_exponent(system: System, cycle: Array, first: int, group: Array) -> float:
    """The exact exponent per step of one turn of a cycle, from its largest multiplier."""
    product, log_scale = np.eye(int(group.sum())), 0.0
    for jacobian in jacobians(system, cycle, first, group):
        product = jacobian[np.ix_(group, group)] @ product
        if not (size := np.abs(product).max(initial=0)) > 0:
            return -np.inf
        product, log_scale = product / size, log_scale + np.log(size)
    with np.errstate(divide="ignore"):
        multiplier = np.log(np.abs(np.linalg.eigvals(product)).max())
    return float((log_scale + multiplier) / cycle.shape[1])


def jacobians(system: System, orbit: Array, first: int, wanted: Array) -> Iterator[Array]:
    """The Jacobian of each step along an orbit. Steps that are alike are taken together."""
    period = system.period if system.period and first >= system._onset else orbit.shape[1]
    span = period * max(1, _NUMBERS_AT_ONCE // (2 * len(orbit) * orbit[:, 0].size * period))
    for begin in range(0, orbit.shape[1], span):
        part, phases = orbit[:, begin : begin + span], []
        for done in range(part.shape[1]):
            turn, phase = divmod(done, period)
            if not turn:
                step = first + begin + phase
                advance = partial(system.at(step).step, step=step)
                phases.append(linearize(advance, part[:, phase::period], wanted[:, None])[1])
            yield phases[phase][turn]
