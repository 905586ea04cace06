"""The move that each dispersal kernel makes with whole insects."""

from abm._engines.counts.dispersal.everywhere import ToEverywhere
from abm._engines.counts.dispersal.moves import DrawnMove
from abm._engines.counts.dispersal.neighbors import ToNeighbors
from abm._engines.counts.dispersal.scatter import OverDistance, ToLinkedNodes
from abm._schema.space import Dispersal
from abm._space.landscape import Landscape


def move_for(dispersal: Dispersal, landscape: Landscape) -> type[DrawnMove]:
    if dispersal.kernel == "global":
        return ToEverywhere
    if landscape.network:
        return ToLinkedNodes
    return OverDistance if dispersal.is_by_distance else ToNeighbors
