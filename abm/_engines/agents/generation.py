"""What the processes of one generation share."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from abm._arrays import Floats, Integers
from abm._engines.agents.populations import Populations
from abm._growers.growers import Growers
from abm._parameters.parameter import Parameter
from abm._plan import Part, Plan


@dataclass
class Generation:
    """The insects, the scenario's numbers at this step, and what the stages so far have set."""

    plan: Plan
    insects: Populations
    growers: Growers | None
    step: int
    offspring: dict[str, Floats] = field(default_factory=dict)
    """For each host, the offspring per host on each cell, once competition has set it."""
    sterile: dict[str, Floats] = field(default_factory=dict)
    """For each host, the density of sterile rivals on each cell."""

    def luck(self, part: Part[Any], *process: str) -> np.random.Generator:
        """The stream of one process of a part, for this step alone."""
        return self.plan.streams.generator(*part.address, *process, "agents", self.step)

    def value(self, parameter: Parameter, places: Integers | None = None) -> Floats:
        """A parameter's value at each of `places`, or on every cell."""
        value = parameter.at(self.step)
        if isinstance(value, np.ndarray):
            return value.ravel() if places is None else value.ravel()[places]
        return np.full(self.plan.landscape.patches.size if places is None else len(places), value)

    def host_densities(self) -> dict[str, Floats]:
        insects = self.insects
        return {host.name: insects.density(insects.healthy(host.name)) for host in self.plan.hosts}
