"""The engine that runs a compiled program over the map."""

from dataclasses import dataclass
from functools import partial, reduce
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from abm._arrays import Floats, Mask
from abm._compiled.layout import Layout
from abm._compiled.machine import Machine
from abm._compiled.program import Program, Slot
from abm._engines.base import Engine, Pauses
from abm._engines.lattice.expected import ExpectedFates
from abm._engines.lattice.fates import Fates
from abm._engines.lattice.generation import build_step
from abm._engines.lattice.resistance import starting_shares
from abm._engines.lattice.workshop import Workshop
from abm._engines.totals import Totals
from abm._plan import Part, Plan
from meanfield import Stage

if TYPE_CHECKING:
    from abm._model import IPMModel


@dataclass
class _Built:
    """A machine, and what it was built for."""

    machine: Machine
    stocks: dict[str, list[Slot]]
    pauses: dict[Stage, Any]


class LatticeEngine(Engine):
    """Holds each stock as a flat array, and builds the program when it is first needed."""

    fates: ClassVar[type[Fates]]

    def __init__(self, plan: Plan, model: "IPMModel") -> None:
        super().__init__(plan, model)
        self._threads = model.threads
        self._layout = Layout(plan.landscape.shape)
        self._treated = self._layout.flat(dtype=np.uint8)
        self._built: _Built | None = None
        self._edits = 0
        self._stocks = {name: self._starting(part) for name, part in self._species().items()}

    def advance(self, step: int, count: int, pauses: Pauses) -> Totals:
        if self._built is None or self._built.pauses.keys() != pauses.keys():
            self._dismantle()
            self._built = self._build(pauses)
        self._built.pauses.update(pauses)
        return self._built.machine.run(step, count)

    def density(self, species: str) -> Floats:
        return self.fates.as_density(self.plan, reduce(np.add, self._maps(species)))

    def resistant(self, host: str) -> Floats:
        _, mixed, pure = self._maps(host)
        return self.fates.as_density(self.plan, pure + mixed / 2)

    def set_density(self, species: str, density: Floats) -> None:
        maps = self._maps(species)
        shares = starting_shares(self._species()[species])
        if len(maps) > 1:  # newcomers to an empty patch are like those of the start
            total = reduce(np.add, maps)
            shares = [
                np.where(total > 0, stock / np.where(total > 0, total, 1), share)
                for stock, share in zip(maps, shares, strict=True)
            ]
        self._edits += 1
        stocks = self.fates.stocks(self.plan, density, shares, ("edit", self._edits))
        for stock, values in zip(maps, stocks, strict=True):
            stock[...] = values

    def treated(self) -> Mask:
        return self._layout.view(self._treated).astype(bool)

    def replan(self, plan: Plan) -> None:
        self._dismantle()
        super().replan(plan)

    def close(self) -> None:
        self._stocks, self._built = {}, None

    def __getstate__(self) -> dict[str, Any]:
        # A machine holds addresses, which a copy must not share.
        return vars(self) | {"_built": None, "_stocks": self._flats()}

    def _species(self) -> dict[str, Part[Any]]:
        parts: list[Part[Any]] = [*self.plan.hosts, *self.plan.parasitoids]
        return {part.name: part for part in parts}

    def _starting(self, species: Part[Any]) -> list[Floats]:
        density = np.where(self.plan.landscape.patches, species.parameter("initial").at(0), 0.0)
        shares, stream = starting_shares(species), (*species.address, "start")
        return list(map(self._layout.flat, self.fates.stocks(self.plan, density, shares, stream)))

    def _flats(self) -> dict[str, list[Floats]]:
        """The arrays that hold the stocks now, since dispersal exchanges them for others."""
        if self._built is None:
            return self._stocks
        return {
            name: list(map(self._built.machine.flat, slots))
            for name, slots in self._built.stocks.items()
        }

    def _maps(self, species: str) -> list[Floats]:
        return list(map(self._layout.view, self._flats()[species]))

    def _dismantle(self) -> None:
        self._stocks, self._built = self._flats(), None

    def _build(self, pauses: Pauses) -> _Built:
        program = Program(self._layout)
        stocks = {name: list(map(program.state, flats)) for name, flats in self._stocks.items()}
        self._treated[:] = 0
        fates, treated = self.fates(program, self.plan), program.state(self._treated)
        shop = Workshop(fates, stocks, treated, self._threads, self.growers)
        calls = dict(pauses)
        build_step(shop, {stage: partial(_pause, calls, stage) for stage in pauses})
        # Drawing whole insects, or integrating over time, repays a thread with far fewer cells.
        light = self.fates is ExpectedFates and self.plan.scenario.time == "generations"
        machine = Machine(program, self._threads, cells_per_thread=32_768 if light else 2048)
        return _Built(machine, stocks, calls)


def _pause(calls: Pauses, stage: Stage, step: int) -> None:
    calls[stage]()


class DensityEngine(LatticeEngine):
    """Real numbers on every patch: the coupled-map lattice."""

    fates = ExpectedFates
