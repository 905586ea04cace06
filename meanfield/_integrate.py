"""Follows a flow with SciPy's solvers, to the end of an interval or to the first crossing.

The unknowns are the logarithms of the densities, so none can turn negative, and a trough of 10⁻³⁰
is as accurate as a peak. Time runs from 0 to 1, as a share of each model's own interval.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from meanfield._crossing import SAMPLES, Watch, fit, value
from meanfield._errors import IntegrationError
from meanfield._values import UNBOUNDED, Array, Value

if TYPE_CHECKING:
    from meanfield._flow import Flow

_MOST_WORK = 10_000  # explicit steps of one small model, or what costs as much
_STEPS_BETWEEN_STIFFNESS_TESTS = 100
_CEILING = np.log(UNBOUNDED * 1e10)  # Already unbounded, and still far from overflow.


def integrate(
    flow: "Flow", state: Array, time: Value, duration: Value, watches: Sequence[Watch]
) -> tuple[Array, Value, Value]:
    """The state reached, the share of `duration` that it took, and whether that is a crossing."""
    shape, present = state.shape, state > 0
    running = np.broadcast_to(duration > 0, shape[1:]).flatten()
    share, crossed = np.ones(running.shape), np.zeros(running.shape, dtype=bool)
    growth = np.zeros((len(state), running.size))

    with np.errstate(all="ignore"):
        log_start = np.log(state)

        def rates(at: float, grown: Array) -> Array:
            densities = np.exp(np.minimum(log_start + grown.reshape(shape), _CEILING))
            change = duration * flow.per_capita(densities, time + at * duration)
            return np.where(present, change, 0.0).ravel()

        for solver in _steps(rates, growth.shape, flow.tolerance):
            growth[:, running] = solver.y.reshape(growth.shape)[:, running]
            if not watches:
                continue
            middle, half = (solver.t + solver.t_old) / 2, (solver.t - solver.t_old) / 2
            curves = fit(solver.dense_output()(middle + half * SAMPLES).reshape(*growth.shape, -1))
            logs = log_start.reshape(growth.shape)
            where = np.min([watch.crossing(logs, curves, running) for watch in watches], axis=0)
            if (hit := np.isfinite(where)).any():
                growth[:, hit] = value(curves[..., hit], where[hit])
                share[hit], crossed[hit], running[hit] = middle + half * where[hit], True, False
            if not running.any():
                break

        grown = growth.reshape(shape)
        end = np.where(grown == 0, state, np.exp(np.minimum(log_start + grown, _CEILING)))
    return end, share.reshape(shape[1:])[()], crossed.reshape(shape[1:])[()]


def _steps(
    rates: Callable[[float, Array], Array], shape: tuple[int, ...], tolerance: float
) -> Iterator[Any]:
    """The solver after each of its steps: explicit at first, and implicit if the flow is stiff."""
    from scipy import integrate, sparse

    start = np.zeros(shape).ravel()
    if not np.isfinite(first_rates := rates(0, start)).all():
        raise _too_fast()
    # An absolute error in a logarithm is a relative error in a density.
    errors = {"atol": tolerance, "rtol": 1e-13}
    first_step = 1 / max(1.0, 2 * np.abs(first_rates).max())
    solver = integrate.DOP853(rates, 0, start, 1, first_step=first_step, **errors)
    work = 0.0
    for taken in count(1):
        try:
            solver.step()
        except (ValueError, RuntimeError) as error:  # The implicit solver met an infinity.
            raise _too_fast() from error
        if solver.status == "failed":
            break
        yield solver
        if solver.status == "finished":
            return
        explicit = isinstance(solver, integrate.DOP853)
        work += 1 + start.size / 10_000 if explicit else 3 + start.size / 200
        if work > _MOST_WORK:
            break
        if explicit and taken % _STEPS_BETWEEN_STIFFNESS_TESTS == 0 and _stiff(rates, solver):
            apart = sparse.kron(np.ones((shape[0], shape[0])), sparse.identity(shape[1]))
            pattern = apart if shape[1] > 1 else None
            solver = integrate.Radau(rates, solver.t, solver.y, 1, jac_sparsity=pattern, **errors)
    raise _too_fast()


def _stiff(rates: Callable[[float, Array], Array], solver: Any) -> bool:
    """Whether stability, not accuracy, limits the step: the power method finds the fastest rate."""
    here, nudge = rates(solver.t, solver.y), 1e-7
    direction, stretch = np.cos(np.arange(solver.n)), 1.0
    for _ in range(6):
        direction = direction / np.linalg.norm(direction)
        direction = (rates(solver.t, solver.y + nudge * direction) - here) / nudge
        stretch *= float(np.linalg.norm(direction))
    return bool(stretch ** (1 / 6) * solver.step_size > 2)


def _too_fast() -> IntegrationError:
    return IntegrationError(
        "The densities change too fast to be followed: the equations are stiff or explode. "
        "Check the rates and their units, give the hosts a capacity, or shorten step_length."
    )
