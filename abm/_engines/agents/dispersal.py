"""Dispersal: each insect leaves with the chance `fraction`, for a patch drawn from the kernel.

Hosts move first, so that a parasitoid of the user's can follow them.
"""

from typing import Any

import numpy as np

from abm._engines.agents.generation import Generation
from abm._engines.agents.populations import whereabouts
from abm._plan import Part
from abm._space.routes import routes


def disperse(now: Generation) -> None:
    for species in now.plan.species.values():
        if species.settings.dispersal:
            _move(now, species)


def _move(now: Generation, species: Part[Any]) -> None:
    insects = now.insects.living(species.name)
    places = whereabouts(insects)
    usual = now.value(species.parameter("dispersal.fraction"), places).tolist()
    chances = [insect.dispersal_chance(p) for insect, p in zip(insects, usual, strict=True)]
    leavers = np.flatnonzero(now.luck(species, "leaving").random(len(insects)) < chances)
    ways = routes(now.plan.landscape, now.plan.scenario.space, species.settings.dispersal)
    destinations = ways.destinations(places[leavers], now.luck(species, "landing"))
    patches = now.insects.habitat.patches
    for leaver, destination in zip(leavers.tolist(), destinations.tolist(), strict=True):
        if insects[leaver].cell is not None:  # or an earlier one's own behavior has killed it
            insects[leaver].disperse(patches.get(destination))
