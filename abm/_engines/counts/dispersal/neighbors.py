"""Dispersal to the neighbors. What is sent each way is a map, which the neighbors then add up."""

import numpy as np

from abm._compiled.operation import Block, Bytes, Row, Words, operation
from abm._engines.counts.dispersal.moves import DrawnMove
from abm._engines.lattice.dispersal.neighbors import wrap_border
from abm._sampling.binomial import eighths
from abm._sampling.luck import luck_of
from abm._space.neighbors import OFFSETS, barred_ways


class ToNeighbors(DrawnMove):
    """Each insect that leaves is as likely to go to one neighbor as to any other."""

    def depart(self) -> None:
        self._space = self.shop.plan.scenario.space
        self._sent = sent = [self.program.state() for _ in OFFSETS[self._space.neighborhood]]
        self.leave(leaving := self.program.scratch())
        # With four neighbors, each takes two eighths.
        self.program.each(_send, leaving, self.key("ways"), *(sent * 2)[:8])

    def regroup(self) -> None:
        self.program.wait()
        if self._space.boundary == "periodic":
            for sent in self._sent:
                wrap_border(self.program, sent)

    def settle(self) -> None:
        program, patches = self.program, self.shop.patches
        bits = barred_ways(self.shop.plan.landscape, self._space.neighborhood, self._space.boundary)
        barred = program.fixed_map(program.layout.flat(bits, np.uint8))
        for way, (down, right) in enumerate(OFFSETS[self._space.neighborhood]):
            sent = self._sent[way]
            came = sent.shifted(-(down * program.layout.width + right))
            program.each(_settle, self.stock, came, sent, patches, barred, program.words(1 << way))


@operation
def _send(
    block: Block,
    leaving: Row,
    key: Words,
    a: Row,
    b: Row,
    c: Row,
    d: Row,
    e: Row,
    f: Row,
    g: Row,
    h: Row,
) -> None:
    ways = (a, b, c, d, e, f, g, h)
    for way in ways:
        for i in range(block.size):
            way[i] = 0.0
    for i in range(block.size):
        eighths(luck_of(block, key, i), leaving[i], ways, i)


@operation
def _settle(
    block: Block, stock: Row, came: Row, sent: Row, patches: Bytes, barred: Bytes, way: Words
) -> None:
    bit = way[0]
    for i in range(block.size):
        own, others = sent[i], came[i]
        stock[i] += (others if patches[i] else 0.0) + (own if barred[i] & bit else 0.0)
