"""The three phases that every kind of dispersal has."""

from abc import ABC, abstractmethod

from abm._compiled.program import Slot
from abm._engines.lattice.workshop import Population, Workshop
from abm._schema.hosts import Species


class Move(ABC):
    """The dispersal of one stock. All stocks take each phase together, so they share its pass."""

    def __init__(self, shop: Workshop, population: Population[Species], stock: Slot) -> None:
        self.shop = shop
        self.program = shop.program
        self.population = population
        self.stock = stock
        self.fraction = shop.rate(population.part, "dispersal.fraction")

    @abstractmethod
    def depart(self) -> None:
        """Block by block, work out who leaves."""

    @abstractmethod
    def regroup(self) -> None:
        """Once all have left, do what needs the whole map."""

    @abstractmethod
    def arrive(self) -> None:
        """Block by block, set the stock to those who stayed and those who came."""


def disperse(shop: Workshop) -> None:
    moves = [
        shop.fates.move(shop, population, stock, (*population.part.address, "dispersal", genotype))
        for population in shop.populations
        if population.part.settings.dispersal
        and not population.part.parameter("dispersal.fraction").is_always(0)
        for genotype, stock in enumerate(population.stocks)
    ]
    for move in moves:
        move.depart()
    for move in moves:
        move.regroup()
    for move in moves:
        move.arrive()
