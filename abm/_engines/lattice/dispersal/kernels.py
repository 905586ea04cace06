"""The move that each dispersal kernel makes with real-valued densities."""

from abm._engines.lattice.dispersal.distance import OverDistance
from abm._engines.lattice.dispersal.edges import ToLinkedNodes
from abm._engines.lattice.dispersal.everywhere import ToEverywhere
from abm._engines.lattice.dispersal.moves import Move
from abm._engines.lattice.dispersal.neighbors import ToNeighbors
from abm._schema.space import Dispersal
from abm._space.landscape import Landscape


def move_for(dispersal: Dispersal, landscape: Landscape) -> type[Move]:
    if dispersal.kernel == "global":
        return ToEverywhere
    if landscape.network:
        return ToLinkedNodes
    return OverDistance if dispersal.is_by_distance else ToNeighbors
