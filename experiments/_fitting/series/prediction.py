"""What a scenario predicts at given steps."""

from collections.abc import Mapping, Sequence

import numpy as np

from abm._arrays import Floats
from abm._errors import InputError, SimulationError
from abm._limits import UNBOUNDED
from abm._model import IPMModel
from abm._scenario.scenario import Scenario
from abm._schema.declaration import walk
from abm._schema.forms import BySpecies, Form, Normal, Uniform
from experiments._fitting.series import flows


class Predictor:
    """Runs a scenario again and again with other numbers, always with the same luck."""

    def __init__(self, scenario: Scenario, last_step: int) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []
        forms = [section for _, section in walk(scenario) if isinstance(section, Form)]
        self.is_smooth = (
            scenario.time == "continuous"
            and scenario.space.is_one_patch
            and not scenario.controls
            and all(isinstance(form, BySpecies) for form in forms)
            and not any(
                each.extinct_below or each.dispersal
                for each in (*scenario.hosts.values(), *scenario.parasitoids.values())
            )
        )
        """Whether it is one differential equation, which has a value between censuses too."""
        engine = "meanfield" if self.is_smooth else scenario.engine
        if engine in ("counts", "agents"):
            self.notes.append(f"The fit uses the density engine, which {engine} tends to.")
            engine = "density"
        if any(isinstance(form, Normal | Uniform) for form in forms):
            self.warnings.append(
                "The scenario has random numbers. The fit holds one draw of them fixed, and its "
                "intervals leave out their variation."
            )
        settings = {"engine": engine, "steps": last_step, "seed": scenario.seed or 0}
        self._scenario = scenario.updated({**settings, "output": None})

    def check(self, values: Mapping[str, float]) -> None:
        """Raise the scenario's own message if it cannot take these values."""
        self._scenario.updated(values)

    def __call__(self, values: Mapping[str, float], steps: Floats) -> dict[str, Floats]:
        """Each species' mean density at `steps`: NaN where the values are refused or fail."""
        try:
            scenario = self._scenario.updated(values)
            return (
                flows.solve([scenario], steps)[0] if self.is_smooth else _by_census(scenario, steps)
            )
        except (InputError, SimulationError):
            return {name: np.full(len(steps), np.nan) for name in self._scenario.species}

    def together(
        self, neighbors: Sequence[Mapping[str, float]], steps: Floats
    ) -> list[dict[str, Floats]]:
        """The same for several sets of values at once, where the scenario `is_smooth`."""
        try:
            return flows.solve([self._scenario.updated(values) for values in neighbors], steps)
        except (InputError, SimulationError):  # alone, they show which is at fault
            return [self(values, steps) for values in neighbors]


def _by_census(scenario: Scenario, steps: Floats) -> dict[str, Floats]:
    model, whole = IPMModel(scenario), np.rint(steps).astype(int)
    start = model.census
    later = model._advance(int(whole.max())) if whole.max() else dict.fromkeys(start, np.empty(0))
    # A run that becomes unbounded stops there, and keeps its last density.
    return {
        name: np.append(start[name], later[name]).take(whole, mode="clip").clip(max=UNBOUNDED)
        for name in scenario.species
    }
