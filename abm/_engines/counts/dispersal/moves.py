"""What every dispersal of whole insects has: its luck, and a binomial number who leave."""

from abc import abstractmethod

from abm._compiled.operation import Block, Row, Words, operation
from abm._compiled.program import Slot
from abm._engines.counts.ceiling import stop_if_too_many
from abm._engines.lattice.dispersal.moves import Move
from abm._engines.lattice.workshop import Population, Workshop
from abm._sampling.binomial import binomial
from abm._sampling.luck import luck_of
from abm._schema.declaration import Address
from abm._schema.hosts import Species


class DrawnMove(Move):
    """The dispersal of one stock of whole insects."""

    def __init__(
        self, shop: Workshop, population: Population[Species], stock: Slot, stream: Address
    ) -> None:
        super().__init__(shop, population, stock)
        self._stream = stream

    def key(self, *name: str | int) -> Slot:
        """The key to the luck of one named draw of this move."""
        return self.program.words(self.shop.plan.streams.key(*self._stream, *name))

    def leave(self, leaving: Slot) -> None:
        """Take those who leave out of the stock, and set `leaving` to their number."""
        self.program.each(_leave, self.stock, leaving, self.fraction, self.key("leaving"))

    @abstractmethod
    def settle(self) -> None:
        """Block by block, add to the stock those who came."""

    def arrive(self) -> None:
        self.settle()
        stop_if_too_many(self.program, self.stock, self._stream)


@operation
def _leave(block: Block, stock: Row, leaving: Row, fraction: Row, key: Words) -> None:
    for i in range(block.size):
        leaving[i] = binomial(luck_of(block, key, i), stock[i], fraction[i], 1.0 - fraction[i])
        stock[i] -= leaving[i]
