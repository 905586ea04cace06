"""A plan's equations, step by step."""

from typing import Any

import numpy as np

import meanfield
from abm._engines.meanfield.translation import Slot, starts, translate
from abm._parameters.parameter import Parameter
from abm._plan import Part, Plan

_STARTS = ("initial", "resistance.frequency")  # read once, whatever their form


class Equations:
    """The `meanfield` model of each step, for a plan of one patch."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        parts: list[Part[Any]] = [*plan.species.values(), *plan.controls]
        self._parts = {part.address: part for part in parts}
        self.parameters: dict[Slot, Parameter | None] = {}
        """Every number that the equations read."""
        self._first = self._model(0)
        self.start = starts(plan.scenario, lambda slot: self.number(slot, 0))
        self.changing = {
            slot: parameter
            for slot, parameter in self.parameters.items()
            if parameter and parameter.varies_in_time and slot.key not in _STARTS
        }
        """Those of them that change from step to step."""

    def at(self, step: int) -> meanfield.Model:
        return self._model(step) if self.changing else self._first

    def number(self, slot: Slot, step: int) -> float | None:
        if slot not in self.parameters:
            part = self._parts[slot.group, slot.name]
            self.parameters[slot] = part.optional(slot.key, slot.species)
        if (parameter := self.parameters[slot]) is None:
            return None
        return float(np.asarray(parameter.at(0 if slot.key in _STARTS else step)).item())

    def _model(self, step: int) -> meanfield.Model:
        scenario = self.plan.scenario
        return translate(scenario, lambda slot: self.number(slot, step), scenario.step_length)
