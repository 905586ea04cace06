"""The cycles of a flow, timed exactly: from one crossing of a host density to the next."""

from dataclasses import dataclass

import numpy as np

from meanfield._analysis.recurrence import periods
from meanfield._analysis.requirements import unchanging
from meanfield._control import ON_CROSSING, Control
from meanfield._errors import NotApplicableError
from meanfield._flow import Flow
from meanfield._patch import Pulse
from meanfield._system import Start, System
from meanfield._values import Array

_LEAST_CROSSINGS = 6


@dataclass(frozen=True)
class ThresholdOrbit:
    """The cycle that a control keeps up by acting each time the hosts rise to its threshold."""

    period: float
    """In the flow's units of time."""
    pulses: int
    """In one period."""
    before: dict[str, float]
    """The densities just before the last of them."""
    after: dict[str, float]
    """And just after it."""


def threshold_orbit(system: System, start: Start, *, steps: int = 2000) -> ThresholdOrbit:
    """The periodic orbit on which a flow with an on-crossing control settles within `steps`."""
    flow = unchanging(system, "orbit at a threshold")
    if not isinstance(flow, Flow) or all(c.timing != ON_CROSSING for c in flow.controls):
        raise NotApplicableError("An orbit at a threshold needs an on-crossing control.")
    state = system.orbit(system.at(0).start(start), system._onset, discard=system._onset)[:, 0]
    if not (cycle := _repeating(flow, state, system._onset, steps)):
        raise NotApplicableError(
            f"Within {steps:,} steps the hosts do not settle into crossing the threshold regularly."
        )
    period, pulses = cycle
    before, after = (
        dict(zip(flow.species, map(float, densities), strict=True))
        for densities in (pulses[-1].before, pulses[-1].after)
    )
    return ThresholdOrbit(period, len(pulses), before, after)


def flow_period(flow: Flow, orbit: Array, first: int) -> float | None:
    """The period of the stretch of orbit that begins on step `first`, if it has one of its own."""
    row = int(orbit[: len(flow.hosts)].std(axis=1).argmax())
    level = float(orbit[row].mean())
    # A control that does nothing marks the crossings.
    mark = Control(timing=ON_CROSSING, threshold=level, watch=flow.species[row])
    marked = flow._with_parts(*flow._populations, *flow.controls, mark)
    steps = orbit.shape[1]
    cycle = _repeating(marked, orbit[:, -1], first + steps - 1, steps, mark)
    return cycle[0] if cycle else None


def _repeating(
    flow: Flow, state: Array, first: int, steps: int, mark: Control | None = None
) -> tuple[float, list[Pulse]] | None:
    """The period of the crossings (those of `mark` alone, if given), and the pulses in it."""
    crossings: list[tuple[float, Pulse]] = []
    lost = state == 0
    for done in range(steps):
        patch, known = flow._stepped(state, first + done), len(crossings)
        state = patch.state()
        for pulse in patch.pulses:
            if pulse.time == 0 and pulse.control is not mark:
                crossings.clear()  # Tied to the census, so not a rhythm of the flow's own.
            elif pulse.time > 0 and (mark is None or pulse.control is mark):
                crossings.append((float(done * flow.step_length + pulse.time), pulse))
        if len(crossings) >= max(_LEAST_CROSSINGS, known + 1):
            recent = np.array([pulse.before for _, pulse in crossings[-96:]]).T
            recent[lost | (recent[:, -1] < 1e-12 * recent.max(axis=1))] = 0
            if count := int(periods(recent[..., None], 1e-9)[0]):
                period = crossings[-1][0] - crossings[-1 - count][0]
                return period, [pulse for _, pulse in crossings[-count:]]
    return None
