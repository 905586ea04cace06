"""What happens to a stock of insects, given the odds.

The processes work out the odds from densities. How odds become insects is all that sets one
compiled engine apart from another. Each `stream` names the luck that the event may draw on.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

from abm._arrays import Floats
from abm._compiled.program import Program, Slot
from abm._plan import Plan
from abm._schema.declaration import Address
from abm._schema.hosts import Species

if TYPE_CHECKING:
    from abm._engines.lattice.dispersal.moves import Move
    from abm._engines.lattice.workshop import Population, Workshop


class Fates(ABC):
    """Adds to a program the operations that change stocks."""

    def __init__(self, program: Program, plan: Plan) -> None:
        self.program = program
        self.plan = plan

    @staticmethod
    @abstractmethod
    def stocks(
        plan: Plan, density: Floats, shares: Sequence[Floats | float], stream: Address
    ) -> list[Floats]:
        """A map of density as stocks, one for each genotype's share."""

    @staticmethod
    @abstractmethod
    def as_density(plan: Plan, stock: Floats) -> Floats:
        """A map of a stock as a density."""

    @abstractmethod
    def density(self, stock: Slot) -> Slot:
        """A row of a stock as a density. It may be the stock's own row."""

    @abstractmethod
    def move(
        self, shop: "Workshop", population: "Population[Species]", stock: Slot, stream: Address
    ) -> "Move":
        """The dispersal of one stock of a population."""

    @abstractmethod
    def thin(self, stock: Slot, survival: Slot, acting: Slot, stream: Address) -> None:
        """Where `acting` is 1, only a share `survival` is left."""

    @abstractmethod
    def release(self, stock: Slot, density: Slot, acting: Slot, stream: Address) -> None:
        """Where `acting` is 1, this density is added."""

    def thin_and_release(
        self, stock: Slot, survival: Slot, density: Slot, acting: Slot, streams: Sequence[Address]
    ) -> None:
        """The one and then the other, which an engine may be able to do at once."""
        self.thin(stock, survival, acting, streams[0])
        self.release(stock, density, acting, streams[1])

    @abstractmethod
    def parasitize(self, stock: Slot, hazard: Slot, stream: Address) -> Slot:
        """A share e^(−hazard) is left. Returns the rest, as a new stock."""

    @abstractmethod
    def apportion(self, stock: Slot, taken: Slot, left: Slot, stream: Address) -> Slot:
        """Split a stock in the ratio `taken` to `left`. Returns the part taken, as a new stock."""

    @abstractmethod
    def breed(self, stock: Slot, offspring: Slot, stream: Address) -> None:
        """Replace parents, who need not be whole, by their `offspring` each on average."""

    @abstractmethod
    def emerge(
        self, stock: Slot, survival: Slot, parasitized: Slot, conversion: Slot, stream: Address
    ) -> None:
        """A share `survival` is left, and each of the parasitized adds `conversion` on average."""
