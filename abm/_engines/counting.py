"""Totals worked out with NumPy: at the start of any run, and by engines that step in Python."""

from abc import abstractmethod
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from abm._arrays import Floats, Integers, Mask
from abm._engines.base import Engine, Pauses
from abm._engines.charges import charges
from abm._engines.totals import Total, Totals, pulses_key
from abm._errors import SimulationError
from abm._limits import UNBOUNDED
from abm._plan import ControlPart, Plan
from abm._schema.names import resistance_column, treated_column

if TYPE_CHECKING:
    from abm._model import IPMModel


class Actions:
    """What the controls did in one step, and what it cost."""

    def __init__(self, plan: Plan, step: int) -> None:
        self._plan = plan
        self._step = step
        self.treated: Mask = np.zeros(plan.landscape.shape, dtype=bool)
        self.totals = dict.fromkeys(
            (Total.TREATED.value, Total.COST.value, Total.RELEASED.value), 0.0
        )
        for control in plan.controls:
            self.totals |= {treated_column(control.name): 0.0, pulses_key(control.name): 0.0}

    def record(self, control: ControlPart, times: Mask | Integers) -> None:
        """Note, once a step, how many times a control acted on each patch."""
        released, price = charges(self._plan, control, lambda parameter: parameter.at(self._step))
        self.treated |= times > 0
        self.totals[Total.TREATED] = float(np.count_nonzero(self.treated))
        self.totals[treated_column(control.name)] = float(np.count_nonzero(times))
        self.totals[pulses_key(control.name)] = float(times.sum())
        self.totals[Total.RELEASED] += float((times * released).sum())
        self.totals[Total.COST] += float((times * price).sum())


def count_insects(engine: Engine, step: int, *, charge: bool) -> dict[str, float]:
    """The totals of a census, at the prices of `step`. The first census is not charged."""
    plan = engine.plan
    densities = {name: engine.density(name) for name in plan.scenario.species}
    totals = {name: float(density.sum()) for name, density in densities.items()}
    totals[Total.DENSEST] = max(float(density.max()) for density in densities.values())
    for host in plan.hosts:
        if host.settings.resistance:
            totals[resistance_column(host.name)] = float(engine.resistant(host.name).sum())
    pests = reduce(np.add, (densities[host.name] for host in plan.hosts))
    if plan.economics is None:
        return totals | {Total.WORST_PATCH: float(pests.max())}

    price = plan.economics.optional("crop_value")
    value = price.at(step) if price else 0.0
    crop = plan.landscape.patches & (value > 0) if price else plan.landscape.patches
    injured = np.zeros(crop.shape, dtype=bool)
    for name, level in plan.injury_levels():
        injured |= (pests if name is None else densities[name]) > level.at(step)
    damage = sum(
        plan.economics.parameter("loss_per_host", host.name).at(step) * densities[host.name]
        for host in plan.hosts
    )
    worth = crop * value * (plan.scenario.step_length if charge else 0.0)
    return totals | {
        Total.WORST_PATCH: float(pests.max(initial=0, where=crop)),
        Total.CROP: float(np.count_nonzero(crop)),
        Total.PEST_ON_CROP: float(pests.sum(where=crop)),
        Total.INJURED: float(np.count_nonzero(injured & crop)),
        Total.CROP_VALUE: float(worth.sum()),
        Total.LOSS: float((worth * np.minimum(1, damage)).sum()),
    }


def stacked(rows: list[dict[str, float]]) -> Totals:
    table: Floats = np.array([list(row.values()) for row in rows])
    return dict(zip(rows[0], table.T, strict=True))


class StepwiseEngine(Engine):
    """An engine that takes its steps one by one, in Python."""

    keeps_last_census = True

    def __init__(self, plan: Plan, model: "IPMModel") -> None:
        super().__init__(plan, model)
        self._treated: Mask = np.zeros(plan.landscape.shape, dtype=bool)
        self._failure: SimulationError | None = None

    @abstractmethod
    def take_step(self, step: int, actions: Actions, pauses: Pauses) -> None:
        """Turn census `step` into the next, and record in `actions` what the controls did."""

    def advance(self, step: int, count: int, pauses: Pauses) -> Totals:
        rows: list[dict[str, float]] = []
        while len(rows) < count and not self._failure:
            now = step + len(rows)
            actions = Actions(self.plan, now)
            try:
                self.take_step(now, actions, pauses)
            except SimulationError as error:
                self._failure = error
                break
            self._treated = actions.treated
            rows.append(actions.totals | count_insects(self, now, charge=True))
            if not rows[-1][Total.DENSEST] <= UNBOUNDED:
                break
        if self._failure and not rows:
            raise self._failure
        return stacked(rows)

    def treated(self) -> Mask:
        return self._treated
