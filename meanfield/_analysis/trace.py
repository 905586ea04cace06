"""A flow between its censuses, jumps and all, for drawing."""

from itertools import pairwise

import numpy as np

from meanfield._flow import Flow
from meanfield._integrate import integrate
from meanfield._system import Start, System
from meanfield._values import UNBOUNDED, Array


def trace(system: System, start: Start, *, steps: int, points: int = 20) -> tuple[Array, Array]:
    """Times, and the densities (species, time) at them.

    A flow has `points` for each unbroken stretch of a step, and each pulse is a jump between two
    points at one time. Generations have their censuses alone.
    """
    if system.at(0)._shape:
        raise ValueError("a trace is of one model, whose rates are not arrays")
    if not isinstance(system.at(0), Flow):
        return np.arange(steps + 1), system.run(start, steps=steps)
    return trace_from(system, system.at(0).start(start), 0, steps, points)


def trace_from(
    system: System, state: Array, first: int, steps: int, points: int
) -> tuple[Array, Array]:
    """The trace of a flow that is in `state` on step `first`."""
    times, states = [np.array([first * system.at(first).step_length])], [state[:, None]]
    for step in range(first, first + steps):
        flow = system.at(step)
        assert isinstance(flow, Flow)
        patch = flow._stepped(state, step)
        breaks = [(0.0, state), *((p.time, np.array(p.after)) for p in patch.pulses)]
        for (since, after), (until, _) in pairwise([*breaks, (flow.step_length, state)]):
            begun = step * flow.step_length + since
            spans = np.linspace(0, until - since, points if until > since else 1)
            living = flow._patch(after)
            flow._doom(living)
            copies = np.repeat(living.state()[:, None], len(spans), axis=1)
            times.append(begun + spans)
            states.append(integrate(flow, copies, begun, spans, [])[0])
        if (state := patch.state()).max() > UNBOUNDED:
            break
    return np.concatenate(times), np.concatenate(states, axis=1)
