"""What the processes share while they build the program of a step."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from abm._arrays import Mask
from abm._compiled import arithmetic, noise
from abm._compiled.program import Program, Slot
from abm._engines.lattice.fates import Fates
from abm._parameters.parameter import Parameter
from abm._plan import Part, Plan
from abm._schema.hosts import Host, Species
from abm._schema.parasitoids import Parasitoid

if TYPE_CHECKING:
    from abm._growers.growers import Growers

S = TypeVar("S", bound=Species)


@dataclass
class Population(Generic[S]):
    """A species on the map."""

    part: Part[S]
    stocks: list[Slot]
    """Its insects, genotype by genotype. After parasitism, only the healthy ones."""

    @property
    def name(self) -> str:
        return self.part.name


@dataclass
class HostPopulation(Population[Host]):
    """A host on the map, and what the stages so far have made of it."""

    offspring: Slot | None = None
    """Offspring per host, once competition has set it."""
    parasitized: dict[str, list[Slot]] = field(default_factory=dict)
    """By parasitoid, and then by genotype."""
    sterile: list[Slot] = field(default_factory=list)
    """What each release of sterile insects adds to the rivals for a mate."""


class Workshop:
    """The program being built, the populations that it works on, and their parameters as rows."""

    def __init__(
        self,
        fates: Fates,
        stocks: dict[str, list[Slot]],
        treated: Slot,
        threads: int | None,
        growers: "Growers | None" = None,
    ) -> None:
        self.growers = growers
        self.threads = threads
        self.fates = fates
        self.program: Program = fates.program
        self.plan: Plan = fates.plan
        self.hosts = [HostPopulation(part, stocks[part.name]) for part in self.plan.hosts]
        self.parasitoids: list[Population[Parasitoid]] = [
            Population(part, stocks[part.name]) for part in self.plan.parasitoids
        ]
        self.treated = treated
        """A byte for each cell: whether any control has acted there in this step."""
        self.treatments: list[Slot] = []
        """For each control so far, the tally of the patches that it treats."""
        self._rows: dict[Parameter, Slot] = {}

    @property
    def populations(self) -> list[Population[Any]]:
        return [*self.hosts, *self.parasitoids]

    def density(self, stocks: list[Slot]) -> Slot:
        """The density of some stocks together, as they are at this point of the step."""
        return self.fates.density(self.program.sum_of(stocks))

    @cached_property
    def patches(self) -> Slot:
        return self.program.fixed_map(
            self.program.layout.flat(self.plan.landscape.patches, np.uint8)
        )

    def flags(self, mask: Mask) -> Slot:
        """A map of bytes: 1 within `mask`."""
        if mask is self.plan.landscape.patches:
            return self.patches
        return self.program.fixed_map(self.program.layout.flat(mask, np.uint8))

    def rate(self, part: Part[Any], key: str, species: str | None = None) -> Slot:
        """The number under a key, as a row."""
        return self.row(part.parameter(key, species))

    def row(self, parameter: Parameter) -> Slot:
        if parameter not in self._rows:
            self._rows[parameter] = self._new_row(parameter)
        return self._rows[parameter]

    def _new_row(self, parameter: Parameter) -> Slot:
        program = self.program
        if parameter.varies_in_time and not parameter.varies_in_space:
            return program.scheduled(parameter.over)
        if isinstance(parameter.fixed, np.ndarray):
            # Every key allows 1, so the border's arithmetic stays finite.
            row = program.fixed_map(program.layout.flat(parameter.fixed, border=1))
        else:
            row = program.constant(parameter.fixed)
        if not parameter.varies_in_time:
            return row
        if parameter.timed:
            row = program.derive(arithmetic.multiply, row, program.scheduled(parameter.timed_over))
        for item in parameter.noises:
            noise.draw(program, item.chance, item.key, draws := program.scratch())
            row = program.derive(arithmetic.multiply, row, draws)
        return program.derive(
            arithmetic.clip, row, program.constant(parameter.low), program.constant(parameter.high)
        )
