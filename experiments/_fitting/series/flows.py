"""Scenarios that are one differential equation, solved at any times and several at once."""

import warnings
from collections.abc import Sequence

import numpy as np
from scipy import integrate

from abm._arrays import Floats
from abm._engines.meanfield.equations import Equations
from abm._engines.meanfield.translation import Slot, starts, translate
from abm._errors import SimulationError
from abm._limits import UNBOUNDED
from abm._parameters.streams import Streams
from abm._plan import Plan
from abm._scenario.scenario import Scenario
from meanfield import Flow

_TOLERANCE = 1e-10


def solve(scenarios: Sequence[Scenario], steps: Floats) -> list[dict[str, Floats]]:
    """Each species' density at `steps`, under each of `scenarios`, which differ only in numbers.

    It is one pass of the solver, on the logarithms of the densities. Its time goes to Python's
    calls and not to arithmetic, so several scenarios cost little more than one.
    """
    flow, start = _as_one(scenarios)
    absent = start == 0

    def rates(grown: Floats, time: float) -> Floats:
        change = flow.per_capita(start * np.exp(grown.reshape(start.shape)), time)
        change[absent] = 0
        return change.ravel()

    times, place = np.unique(np.append(0, steps) * scenarios[0].step_length, return_inverse=True)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("error", integrate.ODEintWarning)  # odeint only warns that it failed
        try:
            growth = integrate.odeint(
                rates,
                np.zeros(start.size),
                times,
                rtol=_TOLERANCE,
                atol=_TOLERANCE,
                mxstep=2000 + 20_000 // len(times),
            )
        except integrate.ODEintWarning as warning:
            raise SimulationError(str(warning)) from None
        densities = (start.ravel() * np.exp(growth[place[1:]])).clip(max=UNBOUNDED)
    by_scenario = densities.reshape(len(steps), len(flow.species), len(scenarios)).T
    return [dict(zip(flow.species, each, strict=True)) for each in by_scenario]


def _as_one(scenarios: Sequence[Scenario]) -> tuple[Flow, Floats]:
    """A flow with an array for each number in which the scenarios differ, and its start."""
    each = [Equations(Plan(scenario, Streams(0, 0))) for scenario in scenarios]

    def read(slot: Slot) -> float | Floats | None:
        numbers = [equations.number(slot, 0) for equations in each]
        return numbers[0] if len(set(numbers)) == 1 else np.array(numbers)

    flow = translate(scenarios[0], read, scenarios[0].step_length)
    assert isinstance(flow, Flow)
    start = flow.start(starts(scenarios[0], read))
    if len(scenarios) > 1:  # they may differ only in what the equations do not read
        start = start.reshape(len(start), -1) * np.ones(len(scenarios))
    patch = flow._patch(start)
    flow._doom(patch)
    return flow, patch.state()
