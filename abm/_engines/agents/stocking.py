"""Setting a species to a density: at the start, and when a user writes to `model.density`."""

from typing import Any

import numpy as np

from abm._arrays import Floats
from abm._engines.agents.populations import Populations, rounded, whereabouts
from abm._engines.agents.resistance import give_genotypes
from abm._plan import Part


def restock(
    insects: Populations, species: Part[Any], density: Floats, luck: np.random.Generator
) -> None:
    """Add insects where there are too few, and remove some at random where there are too many."""
    residents = insects.healthy(species.name)
    places = whereabouts(residents)
    change = rounded(density.ravel() * insects.area, luck) - np.bincount(places, None, density.size)
    insects.require_room(change.sum())

    order = np.lexsort((luck.random(len(places)), places))
    ranks = np.arange(len(places)) - np.searchsorted(places[order], places[order])
    for leaver in order[ranks < -change[places[order]]].tolist():
        residents[leaver].remove()
    newcomers = insects.scatter(species.name, np.maximum(change, 0))
    give_genotypes(species, newcomers, [residents[i] for i in order], places[order], luck)
