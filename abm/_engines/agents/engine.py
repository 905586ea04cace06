"""Takes the insects through the stages of a generation."""

from typing import TYPE_CHECKING, Any

import numpy as np

from abm._arrays import Floats
from abm._engines.agents.controls import apply_controls
from abm._engines.agents.dispersal import disperse
from abm._engines.agents.generation import Generation
from abm._engines.agents.odds import Odds
from abm._engines.agents.parasitism import parasitize
from abm._engines.agents.populations import Populations, TooManyAgentsError, species_of, whereabouts
from abm._engines.agents.reproduction import reproduce
from abm._engines.agents.resistance import genotypes
from abm._engines.agents.stocking import restock
from abm._engines.base import Pauses
from abm._engines.counting import Actions, StepwiseEngine
from abm._errors import InputError, SimulationError
from abm._plan import Part, Plan
from meanfield import Stage

if TYPE_CHECKING:
    from abm._model import IPMModel


class AgentsEngine(StepwiseEngine):
    """A Mesa agent for each insect, in the Mesa space `model.grid`."""

    def __init__(self, plan: Plan, model: "IPMModel") -> None:
        super().__init__(plan, model)
        self.insects = Populations(plan, model, model._insect_classes)
        model.grid = self.insects.habitat
        self._odds = Odds(plan)
        self._edits = 0
        self._within_stage = False
        self._stopped_at: dict[str, Floats] = {}
        starts = {
            name: np.where(plan.landscape.patches, species.parameter("initial").at(0), 0.0)
            for name, species in self._species().items()
        }
        try:
            self.insects.require_room(sum(map(np.sum, starts.values())) * self.insects.area)
            for name, species in self._species().items():
                luck = plan.streams.generator(*species.address, "start")
                restock(self.insects, species, starts[name], luck)
        except TooManyAgentsError as error:
            raise InputError(f"engine: at the start {error}") from None

    def take_step(self, step: int, actions: Actions, pauses: Pauses) -> None:
        now = Generation(self.plan, self.insects, self.growers, step)
        census = {name: self.density(name) for name in self.plan.scenario.species}
        for stage in Stage:
            self._within_stage = True
            try:
                self._take_stage(now, stage, actions)
            except SimulationError as error:
                self._stopped_at = census
                raise SimulationError(f"At step {step}, {error}") from None
            finally:
                self._within_stage = False
            self._model.density._settle()  # what an insect read in this stage is out of date
            if stage in pauses:
                pauses[stage]()

    def density(self, species: str) -> Floats:
        if self._stopped_at:
            return self._stopped_at[species]
        return self._map(self.insects.density(self.insects.healthy(species)))

    def revision(self, species: str) -> int:
        # To count all the insects again for each that asks would make a stage quadratic.
        return -1 if self._within_stage else self.insects.habitat.moves[species]

    def resistant(self, host: str) -> Floats:
        hosts = self.insects.healthy(host)
        return self._map(self.insects.density(hosts, genotypes(hosts) / 2))

    def set_density(self, species: str, density: Floats) -> None:
        self._edits += 1
        luck = self.plan.streams.generator("edit", self._edits)
        try:
            restock(self.insects, self._species()[species], density, luck)
        except TooManyAgentsError as error:
            raise InputError(f"With that density of {species}, {error}") from None

    def replan(self, plan: Plan) -> None:
        super().replan(plan)
        self._odds = Odds(plan)
        self.insects.habitat.reconnect(plan.scenario)

    def _take_stage(self, now: Generation, stage: Stage, actions: Actions) -> None:
        match stage:
            case Stage.DISPERSAL:
                disperse(now)
            case Stage.COMPETITION:
                now.offspring = self._odds.offspring(now.step, now.host_densities())
            case Stage.PARASITISM:
                parasitize(now, self._odds)
            case Stage.REPRODUCTION:
                reproduce(now)
            case Stage.CENSUS:
                for species in self._species().values():
                    _remove_the_rare(now, species)
            case _:
                apply_controls(now, stage, actions)

    def _species(self) -> dict[str, Part[Any]]:
        return {part.name: part for part in species_of(self.plan)}

    def _map(self, flat: Floats) -> Floats:
        return flat.reshape(self.plan.landscape.shape)


def _remove_the_rare(now: Generation, species: Part[Any]) -> None:
    if not (floor := species.parameter("extinct_below")).is_always(0):
        insects = now.insects.living(species.name)
        rare = now.insects.density(insects) < now.value(floor)
        for i in np.flatnonzero(rare[whereabouts(insects)]).tolist():
            insects[i].remove()
