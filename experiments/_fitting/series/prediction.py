"""What a scenario predicts at given steps."""

import warnings
from collections.abc import Mapping

import numpy as np
from scipy import integrate

from abm._arrays import Floats
from abm._engines.meanfield.equations import Equations
from abm._errors import InputError, SimulationError
from abm._limits import UNBOUNDED
from abm._model import IPMModel
from abm._parameters.streams import Streams
from abm._plan import Plan
from abm._scenario.scenario import Scenario
from abm._schema.declaration import walk
from abm._schema.forms import BySpecies, Form, Normal, Uniform
from meanfield import Flow

_TOLERANCE = 1e-10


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
            return (_by_flow if self.is_smooth else _by_census)(scenario, steps)
        except (InputError, SimulationError, integrate.ODEintWarning):
            return {name: np.full(len(steps), np.nan) for name in self._scenario.species}


def _by_census(scenario: Scenario, steps: Floats) -> dict[str, Floats]:
    model, whole = IPMModel(scenario), np.rint(steps).astype(int)
    start = model.census
    later = model._advance(int(whole.max())) if whole.max() else dict.fromkeys(start, np.empty(0))
    # A run that becomes unbounded stops there, and keeps its last density.
    return {
        name: np.append(start[name], later[name]).take(whole, mode="clip").clip(max=UNBOUNDED)
        for name in scenario.species
    }


def _by_flow(scenario: Scenario, steps: Floats) -> dict[str, Floats]:
    """One pass of the solver through all the times, on the logarithms of the densities."""
    equations = Equations(Plan(scenario, Streams(0, 0)))
    flow = equations.at(0)
    assert isinstance(flow, Flow)
    patch = flow._patch(flow.start(equations.start))
    flow._doom(patch)
    start = patch.state()
    absent = start == 0
    times, place = np.unique(np.append(0, steps) * scenario.step_length, return_inverse=True)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("error", integrate.ODEintWarning)
        growth = integrate.odeint(
            lambda grown, time: np.where(absent, 0, flow.per_capita(start * np.exp(grown), time)),
            np.zeros(len(start)),
            times,
            rtol=_TOLERANCE,
            atol=_TOLERANCE,
            mxstep=2000 + 20_000 // len(times),
        )
        densities = (start * np.exp(growth[place[1:]])).clip(max=UNBOUNDED)
    return dict(zip(flow.species, densities.T, strict=True))
