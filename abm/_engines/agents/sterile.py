"""Sterile insects: S of them, with competitiveness c, multiply the offspring by U / (U + c·S).

They are a density of rivals for a mate, not agents: they neither move nor outlive the generation.
"""

import numpy as np

from abm._arrays import Floats, Mask
from abm._engines.agents.generation import Generation
from abm._engines.agents.insects import HostAgent
from abm._engines.agents.populations import whereabouts
from abm._plan import ControlPart


def release_sterile(now: Generation, control: ControlPart, acting: Mask) -> None:
    for host in now.plan.hosts:
        if not (sterile := control.parameter("sterile", host.name)).is_always(0):
            rivals = now.value(sterile) * now.value(control.parameter("competitiveness", host.name))
            now.sterile[host.name] = now.sterile.get(host.name, 0.0) + acting * rivals


def fertile_share(now: Generation, species: str, parents: list[HostAgent]) -> Floats:
    """For each parent, the share of its matings that are with wild insects."""
    if species not in now.sterile:
        return np.ones(len(parents))
    places = whereabouts(parents)
    wild = now.insects.density(parents)[places]
    return wild / (wild + now.sterile[species][places])
