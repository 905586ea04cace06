"""All the growers of a model. They act together, on any spatial engine."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from abm._arrays import Floats, Mask
from abm._engines.charges import charges
from abm._growers.farmland import Farmland
from abm._growers.grower import Grower, Inspection
from abm._growers.ledger import Ledger
from abm._growers.practice import Practice
from abm._growers.scouting import Findings, scout
from abm._growers.sequential import scout_sequentially
from abm._plan import Plan
from abm._schema.declaration import dotted
from abm._schema.settings import has_crop_value
from abm._space.fields import fields

if TYPE_CHECKING:
    from abm._model import IPMModel


class Growers:
    """Their state lies in arrays, so that only those with a rule of their own cost a call each.

    Attributes:
        adopted: For each field of the map, whether its grower takes part in any control.
        gone: Whether its grower was removed from the model.
    """

    def __init__(self, plan: Plan, model: "IPMModel") -> None:
        self._model = model
        self._fields = fields(plan.landscape, plan.scenario.space)
        count = len(self._fields.names)
        self.farmland = Farmland(
            plan.landscape, self._fields, plan.scenario.space.patch_area, model.random
        )
        self.ledger = Ledger(count)
        self.gone = np.zeros(count, dtype=bool)
        self._growers: dict[int, Grower] = {}
        self._practices: dict[str, Practice] = {}
        self._scouting_cost = 0.0
        self.replan(plan)

    @property
    def notes(self) -> list[str]:
        return [
            f"{dotted(practice.control.address)} never treats the patches that lie in no field "
            f"({count:,} of those in its classes)."
            for practice in self._practices.values()
            if (count := practice.control.where.sum() - practice.holdings.sizes.sum())
        ]

    def settle_in(self) -> None:
        """Make a grower for each managed field that has none."""
        for practice in self._practices.values():
            for field in self.farmland.add_fields(practice.holdings.fields):
                self._growers[field._index] = self._model._grower_class(self._model, field)

    def treat(self, control: str, step: int, hosts: Floats, treated: NDArray[Any]) -> None:
        """Let a control's growers scout a map of hosts, and mark on another what they treat now."""
        practice = self._practices[control]
        holdings = practice.holdings
        scouts = practice.free_to_scout(step) & ~self.gone[holdings.fields]
        if scouts.any() and practice.control.due(np.array([step]))[0]:
            practice.order(self._scout(practice, scouts, step, hosts), step)
        treating = practice.carry_out(step)
        if treating.any():
            _, price = charges(self._plan, practice.control, partial(holdings.value, step=step))
            self.ledger.enter("cost", holdings.fields[treating], holdings.sums(price)[treating])
            for name in ("treatments", f"treatments_{control}"):
                self.ledger.enter(name, holdings.fields[treating], 1.0)
        holdings.mark(treating, treated)

    def close_step(self, step: int, density: Callable[[str], Floats]) -> float:
        """Settle the accounts. Returns what scouting cost, summed over patches like other costs."""
        self.ledger.assess(self._plan, self.farmland.holdings, step, density)
        self.ledger.close(counts=step >= self._plan.scenario.output.burn_in)
        cost, self._scouting_cost = self._scouting_cost, 0.0
        return cost

    def table(self) -> dict[str, NDArray[Any]]:
        """The columns of the table of fields."""
        holdings, scenario = self.farmland.holdings, self._plan.scenario

        def total(name: str) -> Floats:
            return self.ledger.totals[name][holdings.fields]

        on_lattice = self._plan.landscape.network is None
        names = [self._fields.names[index] for index in holdings.fields.tolist()]
        tallies = ("treatments", *(f"treatments_{name}" for name in self._practices), "samples")
        unknown = np.full(len(holdings), np.nan)
        return {
            "field": np.array(names, dtype=np.int64 if on_lattice else object),
            **dict(zip(("row", "column"), holdings.first_patches() * on_lattice, strict=False)),
            "area": holdings.sizes * self.farmland.patch_area,
            "adopted": self.adopted[holdings.fields],
            **{name: total(name).astype(np.int64) for name in tallies},
            "cost": total("cost") / holdings.sizes,
            "loss": total("loss") / holdings.sizes if has_crop_value(scenario) else unknown,
            "steps_above_injury": unknown
            if scenario.injury_level is None
            else total("steps_above_injury"),
        }

    def replan(self, plan: Plan) -> None:
        """Orders stand, and a field keeps its grower even if no control is left for it."""
        self._plan = plan
        self._practices = {
            control.name: Practice(
                control, self._fields, plan.streams, self._practices.get(control.name)
            )
            for control in plan.controls
            if control.settings.scope == "field"
        }
        self.adopted = np.zeros_like(self.gone)
        for practice in self._practices.values():
            self.adopted[practice.holdings.fields[practice.adopted]] = True

    def _scout(self, practice: Practice, scouts: Mask, step: int, hosts: Floats) -> Mask:
        """Those of the scouts who decide to treat."""
        control, holdings = practice.control, practice.holdings
        thresholds = holdings.means(holdings.value(control.parameter("threshold"), step))
        luck = self._plan.streams.generator(*control.address, "scouting", step)
        method = scout_sequentially if control.settings.sequential else scout
        found = method(control.settings, holdings, holdings.on(hosts), thresholds, luck)

        prices = holdings.means(holdings.value(control.parameter("sample_cost"), step))
        costs = (found.samples * prices)[scouts] / self.farmland.patch_area
        self._scouting_cost += float(costs.sum())
        self.ledger.enter("cost", holdings.fields[scouts], costs)
        self.ledger.enter("samples", holdings.fields[scouts], found.samples[scouts])
        if self._model._grower_class.decide is Grower.decide:
            return scouts & found.treat
        return self._ask(practice, scouts, step, found, thresholds)

    def _ask(
        self, practice: Practice, scouts: Mask, step: int, found: Findings, thresholds: Floats
    ) -> Mask:
        columns = (practice.holdings.fields, found.density, thresholds, found.samples, found.treat)
        decided = np.zeros_like(scouts)
        decided[scouts] = [
            bool(self._growers[field].decide(Inspection(practice.control.name, step, *findings)))
            for field, *findings in zip(*(c[scouts].tolist() for c in columns), strict=True)
        ]
        self._model.density._settle()  # a rule may have read it, and the step goes on
        return decided
