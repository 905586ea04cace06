"""Steps one well-mixed patch."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from abm._arrays import Floats
from abm._engines.base import Pauses
from abm._engines.counting import Actions, StepwiseEngine
from abm._engines.meanfield.equations import Equations
from abm._engines.meanfield.notes import simplifications
from abm._errors import SimulationError
from abm._plan import Plan
from meanfield import IntegrationError, Stage

if TYPE_CHECKING:
    from abm._model import IPMModel


class MeanfieldEngine(StepwiseEngine):
    """The limit that checks the other engines: it shares no arithmetic with them."""

    def __init__(self, plan: Plan, model: "IPMModel") -> None:
        super().__init__(plan, model)
        self._equations = Equations(plan)
        first = self._equations.at(0)
        self._patch = first._patch(first.start(self._equations.start))

    @property
    def notes(self) -> list[str]:
        return simplifications(self.plan)

    def take_step(self, step: int, actions: Actions, pauses: Pauses) -> None:
        model, census = self._equations.at(step), self._patch
        self._patch = model._patch(census.state())
        try:
            for stage in Stage:
                with np.errstate(all="ignore"):  # An overflow ends the run as unbounded.
                    model._advance(self._patch, stage, step)
                if stage in pauses:
                    pauses[stage]()
        except IntegrationError as error:
            self._patch = census
            raise SimulationError(f"Step {step}: {error}") from error
        except BaseException:
            self._patch = census  # An interrupted step leaves the last census standing.
            raise
        pulses = Counter(pulse.control.name for pulse in self._patch.pulses)
        for control in self.plan.controls:
            if times := pulses[control.name]:
                actions.record(control, np.full(self.plan.landscape.shape, times))

    def density(self, species: str) -> Floats:
        brood = self._patch.hosts.get(species)
        return self._map(brood.healthy if brood else self._patch.parasitoids[species])

    def set_density(self, species: str, density: Floats) -> None:
        hosts = {host.name: host for host in self._equations.at(0).hosts}
        if species in hosts:
            self._patch.hosts[species].restock(hosts[species], density.flat[0])
        else:
            self._patch.parasitoids[species] = density.flat[0]

    def resistant(self, host: str) -> Floats:
        return self._map(self._patch.hosts[host].variables()[1])

    def replan(self, plan: Plan) -> None:
        super().replan(plan)
        self._equations = Equations(plan)

    def _map(self, density: float | Floats) -> Floats:
        return np.full(self.plan.landscape.shape, density, dtype=float)
