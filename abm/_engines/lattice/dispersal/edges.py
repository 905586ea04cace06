"""Dispersal on a network: N′ = (1 − μ)·N + Σ s·μ·N over the routes that lead here.

s is a route's share of the weight that leaves its source.
"""

from functools import lru_cache

import numpy as np

from abm._arrays import Floats, Integers
from abm._compiled import arithmetic
from abm._compiled.layout import Layout
from abm._compiled.operation import Block, Row, Words, operation
from abm._engines.lattice.dispersal.moves import Move
from abm._space.routes import AlongEdges, along_edges


class ToLinkedNodes(Move):
    """Each node gathers its own arrivals, so that threads never write to the same place."""

    def depart(self) -> None:
        self._leavers = self.program.state()
        self.program.each(arithmetic.multiply, self._leavers, self.fraction, self.stock)

    def regroup(self) -> None:
        self.program.wait()

    def arrive(self) -> None:
        assert self.shop.plan.landscape.network
        routes = along_edges(self.shop.plan.landscape.network)
        tables = map(self.program.table, _by_target(routes, self.program.layout))
        self.program.each(_gather, self.stock, self.fraction, self._leavers, *tables)


@lru_cache(maxsize=2)
def _by_target(routes: AlongEdges, layout: Layout) -> tuple[Integers, Integers, Floats]:
    """For each cell of the layout, where its routes start; and each one's source and share."""
    order = np.argsort(routes.targets, kind="stable")
    # Node i is cell i + 1, after the border.
    starts = np.searchsorted(routes.targets[order] + 1, np.arange(layout.size + 1))
    return starts, routes.sources[order] + 1, routes.shares[order]


@operation
def _gather(
    block: Block,
    stock: Row,
    fraction: Row,
    leavers: Row,
    starts: Words,
    sources: Words,
    shares: Row,
) -> None:
    for i in range(block.size):
        arrivals = 0.0
        for route in range(starts[block.start + i], starts[block.start + i + 1]):
            arrivals += shares[route] * leavers[sources[route] - block.start]
        stock[i] = (1.0 - fraction[i]) * stock[i] + arrivals
