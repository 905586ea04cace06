"""Dispersal to the n neighbors: N′ = (1 − μ + b·μ/n)·N + Σ μ·N/n over the neighbors.

b counts the shares that the boundary or a hole turns back. Opposite neighbors are added first,
so that a mirrored or turned map gives the mirrored or turned result to the bit.
"""

import numpy as np

from abm._compiled import arithmetic
from abm._compiled.intrinsics import inline, multiply_add
from abm._compiled.operation import Block, Bytes, Rate, Row, Words, operation
from abm._compiled.program import Handle, Program, Slot, Varies
from abm._engines.lattice.dispersal.moves import Move
from abm._space.neighbors import OFFSETS, turned_back

_NO_PATCH = 255


class ToNeighbors(Move):
    """Those who leave go in equal parts to the neighboring patches."""

    def depart(self) -> None:
        program, space = self.program, self.shop.plan.scenario.space
        self._before = program.state()
        self._share = program.derive(
            arithmetic.multiply,
            self.fraction,
            program.constant(1 / len(OFFSETS[space.neighborhood])),
        )
        if Varies.IN_SPACE in self.fraction.varies:
            self._source, self._weight = program.state(), program.constant(1.0)
            program.each(arithmetic.multiply, self._source, self.stock, self._share)
        else:
            # With one μ for all, it is enough to weigh the neighbors' sum.
            self._source, self._weight = self._before, self._share

    def regroup(self) -> None:
        self.program.once(arithmetic.exchange, Handle(self.stock), Handle(self._before))
        if self.shop.plan.scenario.space.boundary == "periodic":
            wrap_border(self.program, self._source)

    def arrive(self) -> None:
        program, plan = self.program, self.shop.plan
        space, layout = plan.scenario.space, program.layout
        back = np.where(
            plan.landscape.patches,
            turned_back(plan.landscape, space.neighborhood, space.boundary),
            np.uint8(_NO_PATCH),
        )
        program.each(
            _gather_eight if space.neighborhood == "moore" else _gather_four,
            self.stock,
            self._before,
            *(self._source.shifted(rows * layout.width) for rows in (-1, 0, 1)),
            self.fraction,
            self._weight,
            program.fixed_map(layout.flat(back, np.uint8, border=_NO_PATCH)),
        )


def wrap_border(program: Program, cells: Slot) -> None:
    """Copy the far edges of a map into its border."""
    program.once(_wrap, cells, program.words(program.layout.rows, program.layout.width))


@operation
def _wrap(block: Block, cells: Row, shape: Words) -> None:
    rows, width = shape[0], shape[1]
    for west in range(0, rows * width, width):
        cells[west] = cells[west + width - 2]
        cells[west + width - 1] = cells[west + 1]
    for i in range(width):
        cells[i - width] = cells[(rows - 1) * width + i]
        cells[rows * width + i] = cells[i]


@inline
def _settled(own: float, fraction: float, share: float, back: int, arrivals: float) -> float:
    staying = multiply_add(float(np.int32(back)), share * fraction, 1.0 - fraction)
    after = multiply_add(own, staying, arrivals)
    return after if back != _NO_PATCH else 0.0


@operation
def _gather_four(
    block: Block,
    out: Row,
    own: Row,
    north: Row,
    level: Row,
    south: Row,
    fraction: Rate,
    weight: Row,
    back: Bytes,
) -> None:
    each = weight[0]
    for i in range(block.size):
        sides = (north[i] + south[i]) + (level[i - 1] + level[i + 1])
        out[i] = _settled(own[i], fraction[i], 0.25, back[i], each * sides)


@operation
def _gather_eight(
    block: Block,
    out: Row,
    own: Row,
    north: Row,
    level: Row,
    south: Row,
    fraction: Rate,
    weight: Row,
    back: Bytes,
) -> None:
    each = weight[0]
    for i in range(block.size):
        sides = (north[i] + south[i]) + (level[i - 1] + level[i + 1])
        corners = (north[i - 1] + south[i + 1]) + (north[i + 1] + south[i - 1])
        out[i] = _settled(own[i], fraction[i], 0.125, back[i], each * (sides + corners))
