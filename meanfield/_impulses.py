"""Tang and Cheke's impulses: a control acts at the very moment that hosts rise to its threshold."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from meanfield._control import Control
from meanfield._crossing import NEAR, Watch
from meanfield._errors import IntegrationError
from meanfield._integrate import integrate
from meanfield._patch import Patch
from meanfield._values import Value, anywhere

if TYPE_CHECKING:
    from meanfield._flow import Flow

MOST_PULSES = 1000


def follow(flow: "Flow", patch: Patch, controls: Sequence[Control], step: int) -> None:
    """Take a patch through one interval, from each crossing of a threshold to the next."""
    flow._doom(patch)
    for control in controls:
        reached = patch.watched(control.watch) >= control.threshold * (1 - NEAR)
        control._act(patch, flow.hosts, reached)

    # In a model of arrays, each has its own crossings, and so its own clock.
    elapsed: Value = 0.0
    pulses: Value = 0
    while True:
        flow._doom(patch)
        state = patch.state()
        watches = [Watch(flow, control, state) for control in controls]
        now, left = step * flow.step_length + elapsed, flow.step_length - elapsed
        state, share, crossed = integrate(flow, state, now, left, watches)
        moved = flow._patch(state)
        patch.hosts, patch.parasitoids = moved.hosts, moved.parasitoids
        if not anywhere(crossed):
            return
        elapsed = np.where(crossed, elapsed + share * left, flow.step_length)
        # A crossing at the census itself is left to the start of the next step.
        inside = np.logical_and(crossed, elapsed < flow.step_length * (1 - NEAR))
        for control in controls:
            gap = np.abs(patch.watched(control.watch) - control.threshold)
            acts = np.logical_and(inside, gap < NEAR * control.threshold)
            control._act(patch, flow.hosts, acts, elapsed)
            pulses = pulses + acts
            if anywhere(pulses > MOST_PULSES):
                raise IntegrationError(
                    f'The control "{control.name}" pulses without end: over {MOST_PULSES:,} times '
                    "in one step. Lower its host_survival, so that each pulse takes the hosts "
                    "well below its threshold, or shorten step_length."
                )
