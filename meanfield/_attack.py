"""How a parasitoid finds its hosts: Holling's responses, and the chance of escape."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from meanfield._switching import preferences
from meanfield._values import BySpecies, Value, always, of, total


@dataclass(frozen=True, kw_only=True)
class Attack:
    """A host's risk from P parasitoids is x = a·P / (1 + Σ a·handling_time·H), over their hosts.

    The search rate a is `rate`: Holling's type I, or type II with a handling time. With
    `type=3`, a = rate·H / (1 + saturation·H). A host that `rate` leaves out is not attacked.

    In generations a share exp(−x) escapes, or (1 + x/k)^(−k) with `aggregation` k. With
    `switching` s, a is multiplied by n·H^s / Σ H^s over the n hosts that it attacks.
    """

    rate: BySpecies
    handling_time: BySpecies = 0.0
    type: int | None = None
    saturation: BySpecies = 0.0
    aggregation: BySpecies | None = None
    switching: Value = 0.0

    def _attacks(self, host: str) -> bool:
        return of(self.rate, host, None) is not None

    def _risks(self, hosts: Mapping[str, Value]) -> dict[str, Value]:
        """The risk x from one parasitoid, for each of the `hosts` that it attacks."""
        search = {h: self._search(h, density) for h, density in hosts.items() if self._attacks(h)}
        if len(search) > 1 and not always(self.switching, 0):
            weights = preferences({host: hosts[host] for host in search}, self.switching)
            search = {host: rate * weights[host] for host, rate in search.items()}
        if always(self.handling_time, 0):
            return search
        busy = total(a * of(self.handling_time, h, 0.0) * hosts[h] for h, a in search.items())
        return {host: rate / (1 + busy) for host, rate in search.items()}

    def _hazard(self, host: str, risk: Value) -> Value:
        """−ln f, where a share f escapes the risk x.

        f = exp(−x) (Nicholson–Bailey), or (1 + x/k)^(−k) with `aggregation` k (May).
        """
        k = of(self.aggregation, host, None)
        return risk if k is None else k * np.log1p(risk / k)

    def _search(self, host: str, density: Value) -> Value:
        rate = of(self.rate, host, 0.0)
        if self.type == 3:
            return rate * density / (1 + of(self.saturation, host, 0.0) * density)
        return rate
