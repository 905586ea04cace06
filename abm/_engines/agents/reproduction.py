"""Reproduction: each healthy host leaves a Poisson number of young, with the mean g.

From a parasitized host come `conversion` parasitoids on average: one or none where that is at most
1, and else a Poisson number. Then all the old hosts die, and each old parasitoid may.
"""

from typing import Any, NamedTuple

import numpy as np

from abm._arrays import Floats, Integers
from abm._engines.agents.generation import Generation
from abm._engines.agents.insects import Insect
from abm._engines.agents.populations import whereabouts
from abm._engines.agents.resistance import fitness, inherit
from abm._engines.agents.sterile import fertile_share
from abm._plan import Part
from abm._schema.hosts import Host
from abm._schema.parasitoids import Parasitoid

_PAST_ANY_CAP = 1e12  # NumPy cannot draw from every mean, and none so large needs drawing


class _Broods(NamedTuple):
    """The young of one species that are about to appear."""

    parents: list[Any]
    places: Integers
    sizes: Integers


def reproduce(now: Generation) -> None:
    insects, plan = now.insects, now.plan
    hosts = [_host_broods(now, species) for species in plan.hosts]
    parasitoids = [_parasitoid_broods(now, species) for species in plan.parasitoids]
    dying = [host for species in plan.hosts for host in insects.living(species.name)]
    dying += [adult for species in plan.parasitoids for adult in _dying_adults(now, species)]
    births = sum(int(broods.sizes.sum()) for broods in (*hosts, *parasitoids))
    insects.require_room(births - len(dying))

    for host, broods in zip(plan.hosts, hosts, strict=True):
        inherit(now, host, broods.parents, *_hatch(now, host.name, broods))
    for parasitoid, broods in zip(plan.parasitoids, parasitoids, strict=True):
        _hatch(now, parasitoid.name, broods)
    for insect in dying:
        insect.remove()


def _host_broods(now: Generation, species: Part[Host]) -> _Broods:
    parents = now.insects.healthy(species.name)
    places = whereabouts(parents)
    usual = now.offspring[species.name][places] * fitness(now, species, parents)
    usual *= fertile_share(now, species.name, parents)
    means = [host.fecundity(mean) for host, mean in zip(parents, usual.tolist(), strict=True)]
    return _Broods(parents, places, _poisson(np.array(means), now.luck(species, "offspring")))


def _parasitoid_broods(now: Generation, species: Part[Parasitoid]) -> _Broods:
    victims, sizes = [], []
    for name in (host.name for host in now.plan.hosts):
        hosts = [
            host
            for host in now.insects.living(name)
            if host.parasitized_by is not None and host.parasitized_by.species == species.name
        ]
        means = now.value(species.parameter("conversion", name), whereabouts(hosts))
        luck = now.luck(species, "offspring", name)
        sizes.append(np.where(means <= 1, luck.random(len(hosts)) < means, _poisson(means, luck)))
        victims += hosts
    mothers = [host.parasitized_by for host in victims]
    return _Broods(mothers, whereabouts(victims), np.concatenate(sizes))


def _dying_adults(now: Generation, species: Part[Parasitoid]) -> list[Insect]:
    adults = now.insects.living(species.name)
    usual = now.value(species.parameter("survival"), whereabouts(adults)).tolist()
    draws = now.luck(species, "survival").random(len(adults)).tolist()
    return [
        adult
        for adult, survival, draw in zip(adults, usual, draws, strict=True)
        if draw >= adult.survival(survival)
    ]


def _hatch(now: Generation, species: str, broods: _Broods) -> tuple[Integers, list[Any]]:
    """The index of each young one's mother, and the young."""
    mothers = np.repeat(np.arange(len(broods.parents)), broods.sizes)
    parents = [broods.parents[i] for i in mothers.tolist()]
    return mothers, now.insects.add(species, broods.places[mothers], parents)


def _poisson(means: Floats, luck: np.random.Generator) -> Integers:
    return luck.poisson(np.minimum(means, _PAST_ANY_CAP))
