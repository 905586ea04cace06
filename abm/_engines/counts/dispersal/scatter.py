"""Dispersal of whole insects along many routes: a network's edges, or the steps of a kernel.

A patch's routes are taken from the likeliest on. While the next is due several insects, its number
is one binomial draw; after that, the few who are left each pick a route. The result is exactly
multinomial, and costs no more than the lesser of insects and routes.

Threads add arrivals to one map. Whole numbers have the same sum in any order.
"""

from abc import abstractmethod
from typing import Any

from numba import types
from numba.extending import intrinsic

from abm._compiled.intrinsics import inline
from abm._compiled.noise import branch, unit
from abm._compiled.operation import Block, Bytes, Row, Words, operation
from abm._compiled.program import Slot
from abm._engines.counts.dispersal.moves import DrawnMove
from abm._sampling.binomial import binomial
from abm._sampling.luck import luck_of
from abm._space.routes import across_lattice, along_edges

_WORTH_A_DRAW = 2.0  # insects; fewer are quicker placed one by one


class Scatter(DrawnMove):
    """Each patch sends its leavers out, straight into the stock."""

    @abstractmethod
    def send(self, leaving: Slot) -> None:
        """Add the operation that does so."""

    def depart(self) -> None:
        self._leaving = self.program.state()
        self.leave(self._leaving)

    def regroup(self) -> None:
        self.program.wait()
        self.send(self._leaving)

    def settle(self) -> None:
        self.program.wait()


class ToLinkedNodes(Scatter):
    """Each insect that leaves picks an edge, in proportion to weight."""

    def send(self, leaving: Slot) -> None:
        assert self.shop.plan.landscape.network
        routes = along_edges(self.shop.plan.landscape.network)
        tables = map(
            self.program.table, (routes.starts, routes.targets, routes.shares, routes.tails)
        )
        self.program.each(_along_edges, self.stock, leaving, self.key("routes"), *tables)


class OverDistance(Scatter):
    """Each insect that leaves picks a step of the kernel."""

    def send(self, leaving: Slot) -> None:
        program, plan, dispersal = (
            self.program,
            self.shop.plan,
            self.population.part.settings.dispersal,
        )
        assert dispersal
        routes = across_lattice(plan.landscape, plan.scenario.space, dispersal)
        program.each(
            _across_lattice,
            self.stock,
            leaving,
            self.key("routes"),
            self.shop.patches,
            program.words(*plan.landscape.shape, routes.wraps, routes.absorbs, len(routes.tails)),
            *map(program.table, (*routes.steps, routes.tails)),
        )


@intrinsic  # type: ignore[untyped-decorator]
def _add_at(_: Any, row: Any, index: Any, amount: Any) -> Any:
    """row[index] += amount, while other threads may do the same."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        cell = builder.gep(arguments[0], [arguments[1]])
        builder.atomic_rmw("fadd", cell, arguments[2], "monotonic")
        return context.get_dummy_value()

    return types.void(row, types.int64, types.float64), generate


@inline
def _next_party(
    luck: int, insects: float, first: int, last: int, shares: Row, tails: Row
) -> tuple[int, float, int]:
    """The route of some of `insects`, how many take it, and the first route open to the rest."""
    if first == last:
        return first, insects, first
    if insects * shares[first] >= _WORTH_A_DRAW * tails[first]:
        return first, binomial(luck, insects, shares[first], tails[first + 1]), first + 1
    drawn, route, count = unit(luck) * tails[first], first, last - first + 1
    while count > 1:
        half = count >> 1
        route += half * (tails[route + half] > drawn)
        count -= half
    return route, 1.0, first


@operation
def _along_edges(
    block: Block,
    stock: Row,
    leaving: Row,
    key: Words,
    starts: Words,
    targets: Words,
    shares: Row,
    tails: Row,
) -> None:
    for i in range(block.size):
        left, node = leaving[i], block.start + i - 1
        if left == 0:  # as on the border, which is no node
            continue
        luck, draw = luck_of(block, key, i), 0
        first, last = starts[node], starts[node + 1] - 1
        while left > 0:
            route, party, first = _next_party(branch(luck, draw), left, first, last, shares, tails)
            left, draw = left - party, draw + 1
            _add_at(stock, i + targets[route] - node, party)


@operation
def _across_lattice(
    block: Block,
    stock: Row,
    leaving: Row,
    key: Words,
    patches: Bytes,
    shape: Words,
    down: Words,
    right: Words,
    shares: Row,
    tails: Row,
) -> None:
    rows, columns, wraps, absorbs, last = shape[0], shape[1], shape[2], shape[3], shape[4] - 1
    width = columns + 2
    for i in range(block.size):
        left = leaving[i]
        if left == 0:
            continue
        luck, draw, first = luck_of(block, key, i), 0, 0
        row, column = (block.start + i) // width, (block.start + i) % width - 1
        while left > 0:
            route, party, first = _next_party(branch(luck, draw), left, first, last, shares, tails)
            left, draw = left - party, draw + 1
            y, x = row + down[route], column + right[route]
            if wraps and not (0 <= y < rows and 0 <= x < columns):
                y, x = y % rows, x % columns
            target = y * width + x + 1 - block.start
            if 0 <= y < rows and 0 <= x < columns and patches[target]:
                _add_at(stock, target, party)
            elif not absorbs:
                _add_at(stock, i, party)
