"""The fates of the `counts` engine: every event is drawn, around the `density` engine's outcome.

Survival and escape are binomial, and a host's offspring Poisson. A parasitoid's offspring are
binomial up to a conversion of 1, and Poisson above. A start or a release is rounded at random.
"""

from collections.abc import Sequence

import numpy as np

from abm._arrays import Floats
from abm._compiled import arithmetic
from abm._compiled.operation import Block, Row, Words, operation
from abm._compiled.program import Slot
from abm._compiled.vector_math import escape_and_attack
from abm._engines.counts.ceiling import stop_if_too_many
from abm._engines.counts.dispersal.kernels import move_for
from abm._engines.lattice.dispersal.moves import Move
from abm._engines.lattice.fates import Fates
from abm._engines.lattice.workshop import Population, Workshop
from abm._headcount import MOST_INSECTS, refuse_too_many
from abm._plan import Plan
from abm._sampling.binomial import binomial
from abm._sampling.luck import ROUNDING, luck_of, round_at_random
from abm._sampling.poisson import poisson
from abm._sampling.rows import draw_binomial, draw_poisson
from abm._schema.declaration import Address
from abm._schema.hosts import Species

_TOO_MANY = 2 * MOST_INSECTS  # in place of any greater mean: it stops the run just as surely


class DrawnFates(Fates):
    """Stocks are numbers of insects."""

    @staticmethod
    def stocks(
        plan: Plan, density: Floats, shares: Sequence[Floats | float], stream: Address
    ) -> list[Floats]:
        amount = density * plan.scenario.space.patch_area
        refuse_too_many(amount, plan.landscape)
        luck = plan.streams.generator(*stream)
        whole = np.floor(amount * (1 + ROUNDING))
        rest = amount - whole
        insects = whole + ((rest > amount * ROUNDING) & (luck.random(amount.shape) < rest))
        if len(shares) == 1:
            return [insects]
        chances = np.stack(np.broadcast_arrays(*shares), axis=-1)
        genotypes = luck.multinomial(insects.astype(np.int64), chances)
        return list(np.moveaxis(genotypes, -1, 0).astype(float))

    @staticmethod
    def as_density(plan: Plan, stock: Floats) -> Floats:
        return stock / plan.scenario.space.patch_area

    def density(self, stock: Slot) -> Slot:
        if self.plan.scenario.space.patch_area == 1:
            return stock
        return self.program.derive(arithmetic.divide, stock, self._area)

    def move(
        self, shop: Workshop, population: Population[Species], stock: Slot, stream: Address
    ) -> Move:
        assert population.part.settings.dispersal
        return move_for(population.part.settings.dispersal, self.plan.landscape)(
            shop, population, stock, stream
        )

    def thin(self, stock: Slot, survival: Slot, acting: Slot, stream: Address) -> None:
        spared, killed = self.program.scratch(), self.program.scratch()
        self.program.each(_odds_of_survival, spared, killed, survival, acting)
        draw_binomial(self.program, stock, stock, spared, killed, self._key(stream))

    def release(self, stock: Slot, density: Slot, acting: Slot, stream: Address) -> None:
        amount = self.program.derive(arithmetic.multiply, density, self._area)
        self.program.each(_release, stock, amount, acting, self._key(stream))
        stop_if_too_many(self.program, stock, stream)

    def parasitize(self, stock: Slot, hazard: Slot, stream: Address) -> Slot:
        escaped, attacked = self.program.scratch(), self.program.scratch()
        self.program.each(_odds_of_attack, attacked, escaped, hazard)
        return self.apportion(stock, attacked, escaped, stream)

    def apportion(self, stock: Slot, taken: Slot, left: Slot, stream: Address) -> Slot:
        part = self.program.scratch()
        draw_binomial(self.program, part, stock, taken, left, self._key(stream))
        self.program.each(arithmetic.subtract, stock, stock, part)
        return part

    def breed(self, stock: Slot, offspring: Slot, stream: Address) -> None:
        mean = self.program.derive(_capped_product, stock, offspring)
        draw_poisson(self.program, stock, mean, self._key(stream))
        stop_if_too_many(self.program, stock, stream)

    def emerge(
        self, stock: Slot, survival: Slot, parasitized: Slot, conversion: Slot, stream: Address
    ) -> None:
        self.thin(stock, survival, self.program.constant(1.0), (*stream, "adults"))
        self.program.each(_emerge, stock, parasitized, conversion, self._key(stream))
        stop_if_too_many(self.program, stock, stream)

    @property
    def _area(self) -> Slot:
        return self.program.constant(self.plan.scenario.space.patch_area)

    def _key(self, stream: Address) -> Slot:
        return self.program.words(self.plan.streams.key(*stream))


@operation
def _odds_of_survival(block: Block, spared: Row, killed: Row, survival: Row, acting: Row) -> None:
    for i in range(block.size):
        share = survival[i]
        share = share if acting[i] else 1.0
        spared[i], killed[i] = share, 1.0 - share


@operation
def _release(block: Block, stock: Row, amount: Row, acting: Row, key: Words) -> None:
    for i in range(block.size):
        stock[i] += round_at_random(luck_of(block, key, i), min(acting[i] * amount[i], _TOO_MANY))


@operation
def _odds_of_attack(block: Block, attacked: Row, escaped: Row, hazard: Row) -> None:
    for i in range(block.size):
        escaped[i], attacked[i] = escape_and_attack(hazard[i])


@operation
def _capped_product(block: Block, out: Row, parents: Row, offspring: Row) -> None:
    for i in range(block.size):
        out[i] = min(parents[i] * offspring[i], _TOO_MANY)


@operation
def _emerge(block: Block, stock: Row, parasitized: Row, conversion: Row, key: Words) -> None:
    for i in range(block.size):
        luck, each = luck_of(block, key, i), conversion[i]
        if each <= 1:
            stock[i] += binomial(luck, parasitized[i], each, 1.0 - each)
        else:
            stock[i] += poisson(luck, min(parasitized[i] * each, _TOO_MANY))
