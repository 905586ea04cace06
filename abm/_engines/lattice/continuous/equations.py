"""The growth of each species, per insect and unit of time.

A host grows at r·(1 − H/K) − Σ x·P over its parasitoids, where x = a / (1 + Σ a·handling_time·H).
A parasitoid grows at Σ conversion·x·H over its hosts, or after Leslie at s·(1 − c·P / Σ H), less
its mortality and the superpredator's rate·density·exp(−decay·time).
"""

import math

from abm._compiled.intrinsics import inline
from abm._compiled.operation import Row
from abm._compiled.vector_math import exp
from abm._engines.lattice.continuous import web as terms
from abm._engines.lattice.continuous.lanes import ROW_BYTES, Lanes, fill, row
from abm._engines.lattice.continuous.web import ABSENT, Traits, Web, host_of, traits_of
from abm._limits import UNBOUNDED

CEILING = math.log(UNBOUNDED * 1e10)
"""The logarithm of a density that is well past unbounded, and still far from an overflow."""

# From further above its capacity, a species falls to this in no time, and forgets where it began.
_MOST_CROWDED = 1e18


@inline
def per_capita(web: Web, lanes: Lanes, used: int, out: int) -> None:
    """Fill the group `out` from `lanes.trial` and `lanes.time`."""
    for species in range(web.species):
        logs, density = row(lanes.trial, species), row(lanes.densities, species)
        for i in range(used):
            density[i] = exp(min(logs[i], CEILING))
    for host in range(web.hosts):
        rate = row(lanes.host_terms, host * terms.HOST_TERMS + terms.RATE)
        capacity = row(lanes.host_terms, host * terms.HOST_TERMS + terms.CAPACITY)
        growth, density = row(out, host), row(lanes.densities, host)
        for i in range(used):
            growth[i] = rate[i] * (1.0 - min(density[i] / capacity[i], _MOST_CROWDED))
    for enemy in range(web.enemies):
        _add_enemy(web, lanes, used, enemy, out)
    for species in range(web.species):
        logs, growth = row(lanes.logs, species), row(out, species)
        for i in range(used):
            value = growth[i]
            growth[i] = value if logs[i] > ABSENT else 0.0


@inline
def _add_enemy(web: Web, lanes: Lanes, used: int, enemy: int, out: int) -> None:
    traits, species = traits_of(web, enemy), web.hosts + enemy
    own = lanes.enemy_terms + enemy * terms.ENEMY_TERMS * ROW_BYTES
    growth, adults = row(out, species), row(lanes.densities, species)
    _search(web, lanes, used, traits)
    if traits.switches:
        _switch(web, lanes, used, traits, row(own, terms.SWITCHING))
    fill(growth, 0.0, used)
    _attack(web, lanes, used, traits, adults, growth, out)
    if traits.is_leslie:
        _leslie(web, lanes, used, traits, own, row(lanes.trial, species), growth)
    mortality = row(own, terms.MORTALITY)
    for i in range(used):
        growth[i] -= mortality[i]
    if traits.is_eaten:
        predation, decay = row(own, terms.PREDATION), row(own, terms.DECAY)
        for i in range(used):
            growth[i] -= predation[i] * exp(-decay[i] * lanes.time[i])


@inline
def _of_link(lanes: Lanes, link: int, term: int) -> Row:
    return row(lanes.link_terms, link * terms.LINK_TERMS + term)


@inline
def _search(web: Web, lanes: Lanes, used: int, traits: Traits) -> None:
    """a = rate, or in type III rate·H / (1 + saturation·H)."""
    for link in range(traits.first_link, traits.end_link):
        host = host_of(web, link)
        search, hosts = row(lanes.search, host), row(lanes.densities, host)
        rate, saturation = (
            _of_link(lanes, link, terms.SEARCH),
            _of_link(lanes, link, terms.SATURATION),
        )
        if traits.learns:
            for i in range(used):
                search[i] = rate[i] * hosts[i] / (1.0 + saturation[i] * hosts[i])
        else:
            for i in range(used):
                search[i] = rate[i]


@inline
def _switch(web: Web, lanes: Lanes, used: int, traits: Traits, switching: Row) -> None:
    """Multiply a by n·Hˢ / Σ Hˢ, with each H taken over the greatest."""
    fill(lanes.most, ABSENT, used)
    fill(lanes.total, 0.0, used)
    for link in range(traits.first_link, traits.end_link):
        logs = row(lanes.trial, host_of(web, link))
        for i in range(used):
            lanes.most[i] = max(lanes.most[i], logs[i])
    for link in range(traits.first_link, traits.end_link):
        logs, search = row(lanes.trial, host_of(web, link)), row(lanes.search, host_of(web, link))
        for i in range(used):
            weight = exp(switching[i] * (logs[i] - lanes.most[i]))
            search[i] *= weight
            lanes.total[i] += weight
    for link in range(traits.first_link, traits.end_link):
        search = row(lanes.search, host_of(web, link))
        for i in range(used):
            search[i] *= (traits.end_link - traits.first_link) / lanes.total[i]


@inline
def _attack(
    web: Web, lanes: Lanes, used: int, traits: Traits, adults: Row, births: Row, out: int
) -> None:
    busy = lanes.total
    fill(busy, 1.0, used)
    for link in range(traits.first_link, traits.end_link):
        host, handling = host_of(web, link), _of_link(lanes, link, terms.HANDLING)
        search, hosts = row(lanes.search, host), row(lanes.densities, host)
        for i in range(used):
            busy[i] += search[i] * handling[i] * hosts[i]
    for link in range(traits.first_link, traits.end_link):
        host, conversion = host_of(web, link), _of_link(lanes, link, terms.CONVERSION)
        search, hosts, growth = row(lanes.search, host), row(lanes.densities, host), row(out, host)
        for i in range(used):
            risk = search[i] / busy[i]
            growth[i] -= risk * adults[i]
            births[i] += conversion[i] * risk * hosts[i]


@inline
def _leslie(
    web: Web, lanes: Lanes, used: int, traits: Traits, own: int, adults: Row, births: Row
) -> None:
    """H/P comes from the logarithms, and so holds where both are too small for floats."""
    hosts_each = lanes.total
    fill(hosts_each, 1e-300, used)
    for link in range(traits.first_link, traits.end_link):
        logs = row(lanes.trial, host_of(web, link))
        for i in range(used):
            hosts_each[i] += exp(logs[i] - adults[i])
    rate, needed = row(own, terms.LESLIE_RATE), row(own, terms.HOSTS_NEEDED)
    for i in range(used):
        births[i] = rate[i] * (1.0 - min(needed[i] / hosts_each[i], _MOST_CROWDED))
