"""The move that each dispersal kernel makes with whole insects."""

from abm._engines.counts.dispersal.everywhere import ToEverywhere
from abm._engines.counts.dispersal.moves import DrawnMove
from abm._engines.counts.dispersal.neighbors import ToNeighbors
from abm._schema.space import Dispersal
from abm._space.landscape import Landscape

_MOVES: dict[str, type[DrawnMove]] = {"neighbors": ToNeighbors, "global": ToEverywhere}


def move_for(dispersal: Dispersal, landscape: Landscape) -> type[DrawnMove]:
    return _MOVES[dispersal.kernel]
