"""The rates that follow from the density of hosts: their offspring, and the search for them.

They come from the same compiled equations as on the other spatial engines.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from abm._arrays import Floats
from abm._compiled import arithmetic
from abm._compiled.layout import Layout
from abm._compiled.machine import Machine
from abm._compiled.program import Program, Slot
from abm._engines.lattice.expected import ExpectedFates
from abm._engines.lattice.growth import compete
from abm._engines.lattice.search import search_rates
from abm._engines.lattice.workshop import Workshop
from abm._plan import Plan


class Odds:
    """Maps here are flat, with an item for each cell."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._layout = Layout(plan.landscape.shape)
        program = Program(self._layout)
        stocks = {name: [program.state()] for name in plan.scenario.species}
        self._hosts = {host.name: stocks[host.name][0] for host in plan.hosts}
        treated = program.state(self._layout.flat(dtype=np.uint8))
        shop = Workshop(ExpectedFates(program, plan), stocks, treated, threads=1)

        def kept(row: Slot | None) -> Slot:
            assert row
            program.each(arithmetic.copy, out := program.state(), row)
            return out

        compete(shop)
        self._offspring = {host.name: kept(host.offspring) for host in shop.hosts}
        self._search = {
            parasitoid.name: {
                host: kept(row) for host, row in search_rates(shop, parasitoid, self._hosts).items()
            }
            for parasitoid in shop.parasitoids
        }
        self._machine = Machine(program, threads=1)

    def offspring(self, step: int, hosts: Mapping[str, Floats]) -> dict[str, Floats]:
        """g, for each host."""
        self._run(step, hosts)
        return self._read(self._offspring)

    def search_rates(self, step: int, hosts: Mapping[str, Floats]) -> dict[str, dict[str, Floats]]:
        """a, with learning and switching, for each parasitoid and each host that it attacks."""
        self._run(step, hosts)
        return {name: self._read(slots) for name, slots in self._search.items()}

    def __reduce__(self) -> tuple[Any, ...]:
        # A machine holds addresses, which a copy must not share.
        return Odds, (self._plan,)

    def _run(self, step: int, hosts: Mapping[str, Floats]) -> None:
        for name, slot in self._hosts.items():
            self._map(slot)[...] = hosts[name].reshape(self._layout.shape)
        self._machine.run(step, 1)

    def _read(self, slots: dict[str, Slot]) -> dict[str, Floats]:
        return {name: self._map(slot).flatten() for name, slot in slots.items()}

    def _map(self, slot: Slot) -> Floats:
        return self._layout.view(self._machine.flat(slot))
