"""Global dispersal. All who leave are dealt out to the blocks, and by each block to its patches."""

import numpy as np

from abm._compiled import arithmetic
from abm._compiled.layout import BLOCK
from abm._compiled.operation import Block, Bytes, Row, Words, operation
from abm._engines.counts.dispersal.moves import DrawnMove
from abm._sampling.binomial import multinomial
from abm._sampling.luck import luck_of

_EXACT = 2.0**53  # below this, no insect is lost in a sum


class ToEverywhere(DrawnMove):
    """Each insect that leaves is as likely to go to one patch as to any other, its own included."""

    def depart(self) -> None:
        program = self.program
        self._left, self._dealt = program.tally(), program.tally()
        self.leave(leaving := program.scratch())
        program.each(arithmetic.tally_products, self._left, leaving, program.constant(1.0))

    def regroup(self) -> None:
        program, layout = self.program, self.program.layout
        patches = layout.flat(self.shop.plan.landscape.patches, bool)[layout.margin :]
        by_block = np.add.reduceat(patches, np.arange(0, layout.size, BLOCK), dtype=float)
        running, blocks = program.table(np.cumsum(by_block)), program.words(layout.blocks)
        program.once(_deal, self._dealt, self._left, running, blocks, self.key("blocks"))

    def settle(self) -> None:
        running = self.program.scratch()
        self.program.each(
            _settle, self.stock, running, self._dealt, self.shop.patches, self.key("patches")
        )


@operation
def _deal(block: Block, dealt: Row, left: Row, running: Row, blocks: Words, key: Words) -> None:
    count, pool = blocks[0], 0.0
    for i in range(count):
        dealt[i] = 0.0
    for i in range(count):
        pool += left[i]
        if i == count - 1 or pool + left[i + 1] >= _EXACT:
            multinomial(luck_of(block, key, i), pool, running, count, dealt)
            pool = 0.0


@operation
def _settle(block: Block, stock: Row, running: Row, dealt: Row, patches: Bytes, key: Words) -> None:
    so_far = 0.0
    for i in range(block.size):
        so_far += patches[i]
        running[i] = so_far
    multinomial(luck_of(block, key, 0), dealt[0], running, block.size, stock)
