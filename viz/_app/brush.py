"""What a stroke of the brush does to the patches under it."""

from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, Field

from abm import InputError, IPMModel, Scenario
from abm._arrays import Mask
from abm._plan import Plan

Unit = Annotated[float, Field(ge=0, le=1)]
_MOST_ADDED = 1e9


class Stroke(BaseModel):
    """A path across the picture, and the tool that drew it."""

    tool: Literal["outbreak", "spray", "release", "refuge", "erase"]
    path: Annotated[list[tuple[Unit, Unit]], Field(min_length=1, max_length=500)]
    width: Annotated[float, Field(ge=1, le=256)] = 1
    amount: float | None = None
    """The density added, or the percentage of hosts that a spray kills."""
    species: str | None = None
    """Which species is added; by default, the first."""


class PaintedModel(IPMModel):
    """A model that can be painted on. No control that kills acts in its `refuge`."""

    def __init__(self, scenario: Scenario, max_agents: int) -> None:
        self.max_agents = max_agents
        super().__init__(scenario)
        self.refuge: Mask = np.zeros(self._engine.plan.landscape.shape, dtype=bool)

    def paint(self, stroke: Stroke, where: Mask) -> None:
        scenario = self.settings
        match stroke.tool:
            case "outbreak" | "release":
                names = list(scenario.hosts if stroke.tool == "outbreak" else scenario.parasitoids)
                if not names:
                    raise InputError("There is no enemy to release. Add one under Enemy.")
                name = stroke.species if stroke.species in names else names[0]
                self.density[name] = self.density[name] + _amount(stroke, _MOST_ADDED) * where
            case "spray":
                killed = _amount(stroke, 100) / 100 * (where & ~self.refuge)
                for name in scenario.hosts:
                    self.density[name] = self.density[name] * (1 - killed)
            case "refuge" | "erase":
                self.refuge = np.where(where, stroke.tool == "refuge", self.refuge)
                self._spare_refuge()

    def update(self, scenario: Scenario) -> None:
        super().update(scenario)
        if self.refuge.any():
            self._spare_refuge()

    def _spare_refuge(self) -> None:
        plan = Plan(self.settings, self._streams)
        for control in plan.controls:
            if any(getattr(control.settings, key) != 1 for key in _SURVIVALS):
                control.where = control.where & ~self.refuge
        self._engine.replan(plan)


_SURVIVALS = ("host_survival", "parasitized_survival", "parasitoid_survival")


def _amount(stroke: Stroke, most: float) -> float:
    if stroke.amount is None or not 0 <= stroke.amount <= most:
        raise InputError(f"The brush's amount must be a number from 0 to {most:,.0f}.")
    return stroke.amount
