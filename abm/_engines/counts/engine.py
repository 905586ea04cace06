"""Whole insects on every patch."""

from typing import Any

import numpy as np

from abm._arrays import Floats
from abm._engines.counts.drawn import DrawnFates
from abm._engines.lattice.engine import LatticeEngine
from abm._errors import InputError, located
from abm._plan import Part
from abm._schema.declaration import dotted


class CountsEngine(LatticeEngine):
    """Every event is a draw, so a small population can die out by chance."""

    fates = DrawnFates

    def set_density(self, species: str, density: Floats) -> None:
        maps = self._maps(species)
        before = [stock.copy() for stock in maps]
        try:
            super().set_density(species, density)
        except InputError as error:
            raise InputError(f"The density of {species} {error}") from None
        # To draw the genotypes of an untouched patch again would be drift that nothing caused.
        untouched = sum(maps) == sum(before)
        for stock, old in zip(maps, before, strict=True):
            np.copyto(stock, old, where=untouched)

    def _starting(self, species: Part[Any]) -> list[Floats]:
        with located(dotted((*species.address, "initial"))):
            return super()._starting(species)
