"""The Mesa model."""

from collections.abc import Callable
from functools import partial
from typing import Literal

import mesa
import numpy as np

from abm._arrays import Mask
from abm._densities import Densities
from abm._engines.counting import count_insects, stacked
from abm._engines.registry import engine_for
from abm._engines.totals import Census, Total, census_from
from abm._errors import InputError, SimulationError, suggestion
from abm._limits import UNBOUNDED
from abm._parameters.streams import Streams, fresh_seed
from abm._plan import Plan
from abm._scenario.restarts import needing_restart
from abm._scenario.scenario import Scenario
from meanfield import Stage

Hook = Callable[["IPMModel"], object]


class IPMModel(mesa.Model):  # type: ignore[misc]
    """One replicate of a scenario, as a Mesa model.

    Args:
        scenario: What to simulate.
        rng: The seed, or a NumPy generator to draw one from. By default, the scenario's.
        replicate: With the seed, it fixes the run to the last bit.
        threads: How many cores to use. By default, as many as the map can keep busy.

    Attributes:
        settings: The scenario. (`scenario` is a name that Mesa keeps for itself.)
        density: Each species' map, by name. It can be written to.
        generation: The number of steps taken.
        census: The latest row of the series, by column.
        running: False once the scenario's steps are taken, or a density is unbounded.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        rng: int | np.random.Generator | np.random.SeedSequence | None = None,
        replicate: int = 0,
        threads: int | None = None,
    ) -> None:
        if threads is not None and threads < 1:
            raise InputError(f"threads: must be at least 1, not {threads}.")
        self._streams = Streams(_seed(scenario.seed if rng is None else rng), int(replicate))
        super().__init__(rng=self._streams.key("mesa"))
        self.settings = scenario
        self.threads = threads
        self.generation = 0
        self._hooks: dict[Stage, list[Hook]] = {}
        self._engine = engine_for(scenario)(Plan(scenario, self._streams), self)
        self.density = Densities(self._engine)
        self._keep(
            census_from(stacked([count_insects(self._engine, 0, charge=False)]), self._engine.plan)
        )

    @property
    def seed(self) -> int:
        return self._streams.seed

    @property
    def replicate(self) -> int:
        return self._streams.replicate

    @property
    def census(self) -> dict[str, float]:
        return {name: float(column[-1]) for name, column in self._latest.items() if name[0] != "_"}

    @property
    def treated(self) -> Mask:
        """The patches on which any control acted in the last step."""
        return self._engine.treated().copy()

    @property
    def notes(self) -> list[str]:
        """Sentences on what the engine averaged or ignored."""
        return self._engine.notes

    @property
    def status(self) -> Literal["running", "completed", "extinct", "unbounded"]:
        """`extinct` means that every host density is 0; the model can still step."""
        if not self._latest[Total.DENSEST][-1] <= UNBOUNDED:
            return "unbounded"
        if not any(self._latest[host][-1] for host in self.settings.hosts):
            return "extinct"
        return "running" if self.generation < self.settings.steps else "completed"

    def step(self) -> None:
        """Turn this census into the next."""
        self._advance(1)

    def add_hook(self, stage: str, hook: Hook) -> None:
        """Call `hook(model)` after the named stage of every step. It may change `density`."""
        if stage not in tuple(Stage):
            raise InputError(f'There is no stage "{stage}". {suggestion(stage, Stage)}')
        self._hooks.setdefault(Stage(stage), []).append(hook)

    def update(self, scenario: Scenario) -> None:
        """Go on with the same insects under new rates, controls or prices."""
        if keys := needing_restart(self.settings, scenario):
            raise InputError(
                *(f"{key}: cannot change during a run. Start a new one." for key in keys)
            )
        self._engine.replan(Plan(scenario, self._streams))
        self.settings = scenario
        self._keep(self._latest)

    def _advance(self, count: int) -> Census:
        """Take up to `count` steps in one call to the engine."""
        if self.status == "unbounded":
            raise SimulationError(
                f"A density passed {UNBOUNDED:g} at step {self.generation}, where the run ends."
            )
        self.density._settle()
        pauses = {stage: partial(self._pause, stage) for stage in self._hooks}
        census = census_from(
            self._engine.advance(self.generation, count, pauses), self._engine.plan
        )
        self.generation += len(census[Total.DENSEST])
        self._keep(census)
        return census

    def _pause(self, stage: Stage) -> None:
        for hook in self._hooks[stage]:
            hook(self)
        self.density._settle()

    def _keep(self, census: Census) -> None:
        self._latest = census
        self.running = self.generation < self.settings.steps and self.status != "unbounded"


def _seed(source: int | np.random.Generator | np.random.SeedSequence | None) -> int:
    if source is None:
        return fresh_seed()
    if isinstance(source, int | np.integer):
        return int(source)
    return int(np.random.default_rng(source).integers(2**63))
