"""The insects of each species: counting them, adding to them, and the cap on their number."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from abm._arrays import Floats, Integers
from abm._engines.agents.habitat import Habitat
from abm._engines.agents.insects import HostAgent, Insect, ParasitoidAgent
from abm._errors import InputError, SimulationError, suggestion
from abm._plan import Plan
from abm._schema.settings import Settings

if TYPE_CHECKING:
    from abm._model import IPMModel


class TooManyAgentsError(SimulationError):
    """Raised before the insects that would pass the cap are made."""

    def __init__(self, count: float, most: int) -> None:
        number = f"{count:,.0f}" if count < 1e9 else "over a billion"
        super().__init__(
            f"there would be {number} insects, and the agents engine holds at most "
            f'{most:,}. Use engine = "counts", which holds far more, or lower '
            "space.patch_area."
        )


class Populations:
    """Maps here are flat, with an item for each cell."""

    def __init__(self, plan: Plan, model: "IPMModel", classes: Mapping[str, type[Insect]]) -> None:
        self._model = model
        self._classes = _classes_for(plan.scenario, classes)
        self._cells = plan.landscape.patches.size
        self.area = plan.scenario.space.patch_area
        self.habitat = Habitat(plan.landscape, plan.scenario, model.random)

    def living(self, species: str) -> list[Any]:
        return list(self.habitat.insects[species])

    def healthy(self, species: str) -> list[Any]:
        """All parasitoids, and the hosts that are not parasitized."""
        insects = self.habitat.insects[species]
        if issubclass(self._classes[species], ParasitoidAgent):
            return list(insects)
        return [host for host in insects if host.parasitized_by is None]

    def density(self, insects: Sequence[Insect], weights: Floats | None = None) -> Floats:
        return np.bincount(whereabouts(insects), weights, self._cells) / self.area

    def require_room(self, more: float) -> None:
        count = more + sum(map(len, self.habitat.insects.values()))
        if count > self._model.max_agents:
            raise TooManyAgentsError(count, self._model.max_agents)

    def add(
        self, species: str, places: Integers, parents: Sequence[Insect] | None = None
    ) -> list[Any]:
        """Make an insect at each of `places`."""
        kind, model, patches = self._classes[species], self._model, self.habitat.patches
        mothers = [None] * len(places) if parents is None else parents
        return [
            kind(model, patches[place], species, mother)
            for place, mother in zip(places.tolist(), mothers, strict=True)
        ]

    def scatter(self, species: str, counts: Floats) -> list[Any]:
        """Make a whole number of insects on each cell."""
        self.require_room(counts.sum())
        return self.add(species, np.repeat(np.arange(self._cells), counts.astype(np.int64)))


def whereabouts(insects: Sequence[Insect]) -> Integers:
    """The index of each insect's patch."""
    return np.array([insect.cell._index for insect in insects], dtype=np.int64)


def rounded(amounts: Floats, luck: np.random.Generator) -> Floats:
    """Whole numbers whose means are `amounts`."""
    return np.floor(amounts + luck.random(amounts.shape))


def _classes_for(scenario: Settings, given: Mapping[str, type[Insect]]) -> dict[str, type[Insect]]:
    usual: dict[str, type[Insect]] = {
        name: HostAgent if name in scenario.hosts else ParasitoidAgent for name in scenario.species
    }
    for name, kind in given.items():
        if name not in usual:
            raise InputError(
                f'insects: there is no species "{name}". {suggestion(str(name), usual)}'
            )
        if not (isinstance(kind, type) and issubclass(kind, usual[name])):
            raise InputError(
                f"insects: {name} needs a subclass of {usual[name].__name__}, not {kind!r}."
            )
    return usual | dict(given)
