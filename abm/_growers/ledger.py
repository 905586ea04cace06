"""Each field's account: what its grower did and spent, and what the pest took."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial, reduce

import numpy as np
from numpy.typing import ArrayLike

from abm._arrays import Floats, Integers
from abm._growers.holdings import Holdings
from abm._plan import Plan


class Ledger:
    """Totals for every field of the map, over the steps after the burn-in.

    Attributes:
        totals: By name. Money is summed over a field's patches, each per unit area.
    """

    def __init__(self, fields: int) -> None:
        self.totals: dict[str, Floats] = defaultdict(partial(np.zeros, fields))
        self._open: list[tuple[str, Integers, ArrayLike]] = []

    def enter(self, name: str, fields: Integers, amounts: ArrayLike) -> None:
        """Note an amount for each of some fields. It counts once the step has been taken."""
        self._open.append((name, fields, amounts))

    def close(self, *, counts: bool) -> None:
        for name, fields, amounts in self._open if counts else ():
            self.totals[name][fields] += np.asarray(amounts)
        self._open.clear()

    def assess(
        self, plan: Plan, holdings: Holdings, step: int, density: Callable[[str], Floats]
    ) -> None:
        """Enter the loss at a census, and whether the crop's mean is above its injury level."""
        if (economics := plan.economics) is None:
            return
        value = partial(holdings.value, step=step)
        hosts = {host.name: holdings.on(density(host.name)) for host in plan.hosts}
        crop: bool | Floats = True
        if price := economics.optional("crop_value"):
            damage = reduce(
                np.add,
                (value(economics.parameter("loss_per_host", name)) * hosts[name] for name in hosts),
            )
            loss = holdings.sums(value(price) * np.minimum(damage, 1))
            self.enter("loss", holdings.fields, loss * plan.scenario.step_length)
            crop = np.greater(value(price), 0)
        injured = np.zeros(len(holdings), dtype=bool)
        for name, level in plan.injury_levels():
            pests = reduce(np.add, hosts.values()) if name is None else hosts[name]
            injured |= holdings.sums((pests - value(level)) * crop) > 0
        self.enter("steps_above_injury", holdings.fields[injured], 1.0)
