"""The meetings of one species of parasitoid with the hosts of its patches.

Over a generation, one parasitoid meets one host a Poisson number of times, with the mean
w·a / (area·(1 + Σ a·h·H)). The host's weight w is gamma with mean 1 and shape k, which makes its
chance of meeting none (1 + x/k)^(−k); without aggregation w is 1, and that chance exp(−x).
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from abm._arrays import Floats, Integers
from abm._engines.agents.generation import Generation
from abm._engines.agents.insects import HostAgent, ParasitoidAgent
from abm._engines.agents.populations import rounded, whereabouts
from abm._plan import Part
from abm._schema.parasitoids import Parasitoid


class Meeting(NamedTuple):
    """A parasitoid comes upon a host, at a time from 0 to 1."""

    time: float
    rank: float
    """Of the eggs laid in one host, that of the lowest rank develops."""
    parasitoid: ParasitoidAgent
    host: HostAgent


class Search:
    """Draws the meetings of a generation, one span of time after another."""

    def __init__(
        self,
        now: Generation,
        species: Part[Parasitoid],
        rates: Mapping[str, Floats],
        densities: Mapping[str, Floats],
    ) -> None:
        self._luck = now.luck(species, "meetings")
        self._adults = sorted(now.insects.living(species.name), key=lambda adult: adult.cell._index)
        self._homes = whereabouts(self._adults)
        self._efforts = np.array([adult.search_effort(1.0) for adult in self._adults], dtype=float)
        _load_eggs(now, species, self._adults)
        # Unless an egg can be wasted or withheld, only a host's first meeting matters.
        self._once_is_enough = all(
            adult.eggs == math.inf and type(adult).accepts is ParasitoidAgent.accepts
            for adult in self._adults
        )

        busy = sum(
            rate * now.value(species.parameter("attack.handling_time", host)) * densities[host]
            for host, rate in rates.items()
        )
        self._hosts: list[HostAgent] = []
        exposures, clumping = [np.empty(0)], [np.empty(0)]
        for name, rate in rates.items():
            hosts = now.insects.healthy(name)
            places = whereabouts(hosts)
            mean = (rate / (1 + busy))[places] / now.insects.area
            weights, shapes = _risk_weights(now, species, name, hosts)
            self._hosts += hosts
            exposures.append(mean * weights)
            clumping.append(mean / shapes)
        self._places = whereabouts(self._hosts)
        self._exposures = np.concatenate(exposures)
        self._count_searchers()
        self._clumping = np.concatenate(clumping) * (self._last - self._first)  # x/k
        self.size = len(self._hosts) + len(self._adults) if self._adults else 0

    def pace(self) -> float:
        """The meetings to expect in a whole generation, of those who are still searching."""
        self._count_searchers()
        return float(self._paces.sum())

    def meetings(self, start: float, span: float) -> list[Meeting]:
        """The meetings within a span of time, at the latest `pace`."""
        met = np.repeat(np.arange(len(self._hosts)), self._luck.poisson(self._paces * span))
        times, picks = self._luck.random((2, len(met)))
        times = start + span * times
        first, last = self._first[met], self._last[met]
        picks = self._effort[first] + picks * (self._effort[last] - self._effort[first])
        finders = np.minimum(np.searchsorted(self._effort, picks, side="right"), last) - 1
        if self._once_is_enough:
            self._exposures[met] = 0
        return list(
            map(
                Meeting,
                times.tolist(),
                _ranks(times, self._clumping[met]).tolist(),
                map(self._adults.__getitem__, self._searching[finders].tolist()),
                map(self._hosts.__getitem__, met.tolist()),
            )
        )

    def _count_searchers(self) -> None:
        """Those with eggs left on a host's patch are `_searching[_first:_last]`."""
        able = [adult.eggs >= 1 and adult.cell is not None for adult in self._adults]
        self._searching: Integers = np.flatnonzero(np.array(able, bool) & (self._efforts > 0))
        homes = self._homes[self._searching]
        self._first = np.searchsorted(homes, self._places)
        self._last = np.searchsorted(homes, self._places, side="right")
        self._effort = np.append(0.0, np.cumsum(self._efforts[self._searching]))
        self._paces = self._exposures * (self._effort[self._last] - self._effort[self._first])


def _load_eggs(now: Generation, species: Part[Parasitoid], adults: list[ParasitoidAgent]) -> None:
    load = species.optional("egg_load")
    usual = now.value(load, whereabouts(adults)).tolist() if load else [math.inf] * len(adults)
    loads = np.array([adult.egg_load(n) for adult, n in zip(adults, usual, strict=True)], float)
    for adult, eggs in zip(adults, rounded(loads, now.luck(species, "eggs")).tolist(), strict=True):
        adult.eggs = eggs


def _risk_weights(
    now: Generation, species: Part[Parasitoid], name: str, hosts: list[HostAgent]
) -> tuple[Floats, Floats]:
    """Each host's weight, and the shape k of the law that it was drawn from."""
    usual, shapes = np.ones(len(hosts)), np.full(len(hosts), np.inf)
    if aggregation := species.optional("attack.aggregation", name):
        shapes = now.value(aggregation, whereabouts(hosts))
        usual = now.luck(species, "risk", name).standard_gamma(shapes) / shapes
    for host, weight in zip(hosts, usual.tolist(), strict=True):
        host.risk[species.name] = host.risk_weight(species.name, weight)
    return np.array([host.risk[species.name] for host in hosts], dtype=float), shapes


def _ranks(times: Floats, clumping: Floats) -> Floats:
    """Times on a clock by which the hazard to the average host is steady.

    Species then share the hosts in proportion to −ln f, as on the other engines. By the plain
    clock, one with clumped attacks would get more, since it finds its easy hosts early.
    """
    return np.divide(
        np.log1p(clumping * times), np.log1p(clumping), out=times.copy(), where=clumping > 0
    )
