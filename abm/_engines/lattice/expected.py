"""The fates of the `density` engine: every event comes out exactly at its expectation."""

from collections.abc import Sequence

from abm._arrays import Floats
from abm._compiled import arithmetic
from abm._compiled.operation import Block, Rate, Row, operation
from abm._compiled.program import Slot
from abm._compiled.vector_math import escape_and_attack
from abm._engines.lattice.dispersal.kernels import move_for
from abm._engines.lattice.dispersal.moves import Move
from abm._engines.lattice.fates import Fates
from abm._engines.lattice.workshop import Population, Workshop
from abm._plan import Plan
from abm._schema.declaration import Address
from abm._schema.hosts import Species


class ExpectedFates(Fates):
    """Stocks are densities."""

    @staticmethod
    def stocks(
        plan: Plan, density: Floats, shares: Sequence[Floats | float], stream: Address
    ) -> list[Floats]:
        return [density] if len(shares) == 1 else [density * share for share in shares]

    @staticmethod
    def as_density(plan: Plan, stock: Floats) -> Floats:
        return stock

    def density(self, stock: Slot) -> Slot:
        return stock

    def move(
        self, shop: Workshop, population: Population[Species], stock: Slot, stream: Address
    ) -> Move:
        assert population.part.settings.dispersal
        return move_for(population.part.settings.dispersal, self.plan.landscape)(
            shop, population, stock
        )

    def thin(self, stock: Slot, survival: Slot, acting: Slot, stream: Address) -> None:
        self.program.each(_thin, stock, survival, acting)

    def release(self, stock: Slot, density: Slot, acting: Slot, stream: Address) -> None:
        self.program.each(_release, stock, density, acting)

    def thin_and_release(
        self, stock: Slot, survival: Slot, density: Slot, acting: Slot, streams: Sequence[Address]
    ) -> None:
        self.program.each(_thin_and_release, stock, survival, density, acting)

    def parasitize(self, stock: Slot, hazard: Slot, stream: Address) -> Slot:
        self.program.each(_parasitize, stock, parasitized := self.program.scratch(), hazard)
        return parasitized

    def apportion(self, stock: Slot, taken: Slot, left: Slot, stream: Address) -> Slot:
        self.program.each(_apportion, stock, part := self.program.scratch(), taken, left)
        return part

    def breed(self, stock: Slot, offspring: Slot, stream: Address) -> None:
        self.program.each(arithmetic.scale, stock, offspring)

    def emerge(
        self, stock: Slot, survival: Slot, parasitized: Slot, conversion: Slot, stream: Address
    ) -> None:
        self.program.each(_emerge, stock, survival, parasitized, conversion)


@operation
def _thin(block: Block, stock: Row, survival: Rate, acting: Row) -> None:
    for i in range(block.size):
        stock[i] *= acting[i] * survival[i] + (1.0 - acting[i])


@operation
def _release(block: Block, stock: Row, density: Rate, acting: Row) -> None:
    for i in range(block.size):
        stock[i] += acting[i] * density[i]


@operation
def _thin_and_release(block: Block, stock: Row, survival: Rate, density: Rate, acting: Row) -> None:
    for i in range(block.size):
        acts = acting[i]
        stock[i] = stock[i] * (acts * survival[i] + (1.0 - acts)) + acts * density[i]


@operation
def _parasitize(block: Block, stock: Row, parasitized: Row, hazard: Row) -> None:
    for i in range(block.size):
        escaped, attacked = escape_and_attack(hazard[i])
        hosts = stock[i]
        stock[i], parasitized[i] = hosts * escaped, hosts * attacked


@operation
def _apportion(block: Block, stock: Row, part: Row, taken: Row, left: Row) -> None:
    for i in range(block.size):
        insects, whole = stock[i], taken[i] + left[i]
        whole = whole if whole > 0 else 1.0  # with no claim on it, the stock is 0 anyway
        stock[i], part[i] = insects * (left[i] / whole), insects * (taken[i] / whole)


@operation
def _emerge(block: Block, stock: Row, survival: Rate, parasitized: Row, conversion: Rate) -> None:
    for i in range(block.size):
        stock[i] = survival[i] * stock[i] + conversion[i] * parasitized[i]
