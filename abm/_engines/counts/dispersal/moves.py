"""What every dispersal of whole insects has: its luck, and a binomial number who leave."""

from abc import abstractmethod

from abm._compiled import arithmetic
from abm._compiled.program import Slot
from abm._engines.counts.ceiling import stop_if_too_many
from abm._engines.lattice.dispersal.moves import Move
from abm._engines.lattice.workshop import Population, Workshop
from abm._sampling.rows import draw_binomial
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
        program = self.program
        staying = program.derive(arithmetic.subtract, program.constant(1.0), self.fraction)
        draw_binomial(program, leaving, self.stock, self.fraction, staying, self.key("leaving"))
        program.each(arithmetic.subtract, self.stock, self.stock, leaving)

    @abstractmethod
    def settle(self) -> None:
        """Block by block, add to the stock those who came."""

    def arrive(self) -> None:
        self.settle()
        stop_if_too_many(self.program, self.stock, self._stream)
