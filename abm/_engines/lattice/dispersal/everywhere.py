"""Global dispersal: N′ = (1 − μ)·N + the mean of μ·N over all patches."""

from abm._compiled import arithmetic
from abm._compiled.operation import Block, Bytes, Row, operation
from abm._engines.lattice.dispersal.moves import Move


class ToEverywhere(Move):
    """Those who leave go evenly to all patches, their own included."""

    def depart(self) -> None:
        self._left = self.program.tally()
        self.program.each(arithmetic.tally_products, self._left, self.stock, self.fraction)

    def regroup(self) -> None:
        self._pool = self.program.everywhere(self._left)

    def arrive(self) -> None:
        count = self.program.constant(self.shop.plan.landscape.size)
        self.program.each(_settle, self.stock, self.fraction, self._pool, count, self.shop.patches)


@operation
def _settle(block: Block, stock: Row, fraction: Row, pool: Row, count: Row, patches: Bytes) -> None:
    each = pool[0] / count[0]
    for i in range(block.size):
        stock[i] = (1.0 - fraction[i]) * stock[i] + (each if patches[i] else 0.0)
