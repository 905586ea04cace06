"""Running one scenario under seed after seed, for its outcomes alone."""

import time

from abm._engines.base import Engine
from abm._engines.lattice.handover import can_hand_over, hand_over
from abm._model import IPMModel
from abm._results.runs import Run, run
from abm._scenario.scenario import Scenario

_QUICK_SECONDS = 0.05


class Replicates:
    """After a quick run, the next is spared what it can be. That never changes its result."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._shares_program: bool | None = None
        self._quick: Engine | None = None

    def run(self, seed: int) -> Run:
        model = IPMModel(self._scenario, rng=seed, threads=1)
        earlier, self._quick = self._quick, None
        if earlier:
            if self._shares_program is None:
                self._shares_program = can_hand_over(self._scenario)
            if self._shares_program:
                hand_over(earlier, model._engine)
            earlier.close()
        began = time.monotonic()
        done = run(model, first_call=max(self._scenario.steps, 1) if earlier else 1)
        if done.stopped_by:
            raise done.stopped_by
        if time.monotonic() - began < _QUICK_SECONDS and done.status != "unbounded":
            self._quick = model._engine
        else:
            model._engine.close()
        return done
