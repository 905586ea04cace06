"""The move that each dispersal kernel makes with real-valued densities."""

from abm._engines.lattice.dispersal.everywhere import ToEverywhere
from abm._engines.lattice.dispersal.moves import Move
from abm._engines.lattice.dispersal.neighbors import ToNeighbors
from abm._schema.space import Dispersal
from abm._space.landscape import Landscape

_MOVES: dict[str, type[Move]] = {"neighbors": ToNeighbors, "global": ToEverywhere}


def move_for(dispersal: Dispersal, landscape: Landscape) -> type[Move]:
    return _MOVES[dispersal.kernel]
