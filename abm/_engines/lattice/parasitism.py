"""Parasitism: a share f of the hosts escapes, and the rest are parasitized.

The risk from one parasitoid is x = a·P / (1 + Σ a·h·H), summed over the hosts that it attacks.
Its hazard, −ln f, is x (Nicholson–Bailey) or k·ln(1 + x/k) (May). Hazards add up, and the
parasitized are shared among parasitoids in proportion to them.
"""

from abm._compiled import arithmetic
from abm._compiled.intrinsics import multiply_add
from abm._compiled.operation import Block, Rate, Row, operation
from abm._compiled.program import Slot
from abm._compiled.vector_math import log1p_ratio
from abm._engines.lattice.search import search_rates
from abm._engines.lattice.workshop import HostPopulation, Population, Workshop
from abm._schema.parasitoids import Parasitoid


def parasitize(shop: Workshop) -> None:
    densities = {host.name: shop.density(host.stocks) for host in shop.hosts}
    hazards = {
        parasitoid.name: _hazards(shop, parasitoid, densities) for parasitoid in shop.parasitoids
    }
    for host in shop.hosts:
        _attack(
            shop, host, {name: of[host.name] for name, of in hazards.items() if host.name in of}
        )


def _hazards(
    shop: Workshop, parasitoid: Population[Parasitoid], densities: dict[str, Slot]
) -> dict[str, Slot]:
    part, program = parasitoid.part, shop.program
    rates = search_rates(shop, parasitoid, densities)
    handling = [
        (
            program.derive(
                arithmetic.multiply, rate, shop.rate(part, "attack.handling_time", host)
            ),
            densities[host],
        )
        for host, rate in rates.items()
        if not part.parameter("attack.handling_time", host).is_always(0)
    ]
    if len(handling) > 1:
        total = program.sum_of([program.derive(arithmetic.multiply, *term) for term in handling])
        handling = [(program.constant(1.0), total)]
    searchers = shop.density(parasitoid.stocks)

    hazards = {}
    for host, rate in rates.items():
        if aggregation := part.optional("attack.aggregation", host):
            k, nothing = shop.row(aggregation), program.constant(0.0)
            busy = handling[0] if handling else (nothing, nothing)
            hazards[host] = program.derive(
                _clumped, program.derive(arithmetic.divide, rate, k), searchers, *busy, k
            )
        elif handling:
            hazards[host] = program.derive(_random, rate, searchers, *handling[0])
        else:
            hazards[host] = program.derive(arithmetic.multiply, rate, searchers)
    return hazards


def _attack(shop: Workshop, host: HostPopulation, hazards: dict[str, Slot]) -> None:
    if not hazards:
        return
    # The hazard from each parasitoid and all before it; the last is that from all.
    names = list(hazards)
    so_far = [hazards[names[0]]]
    for name in names[1:]:
        so_far.append(shop.program.sum_of([so_far[-1], hazards[name]]))
    host.parasitized = {name: [] for name in names}
    for genotype, stock in enumerate(host.stocks):
        stream = (*host.part.address, "parasitism", genotype)
        rest = shop.fates.parasitize(stock, so_far[-1], stream)
        for name, others in zip(names[:0:-1], so_far[-2::-1], strict=True):
            host.parasitized[name].append(
                shop.fates.apportion(rest, hazards[name], others, (*stream, name))
            )
        host.parasitized[names[0]].append(rest)


@operation
def _random(block: Block, out: Row, rate: Rate, searchers: Row, handling: Rate, hosts: Row) -> None:
    for i in range(block.size):
        out[i] = rate[i] * searchers[i] / multiply_add(handling[i], hosts[i], 1.0)


@operation
def _clumped(
    block: Block, out: Row, rate_over_k: Rate, searchers: Row, handling: Rate, hosts: Row, k: Rate
) -> None:
    for i in range(block.size):
        busy = multiply_add(handling[i], hosts[i], 1.0)
        out[i] = k[i] * log1p_ratio(rate_over_k[i] * searchers[i], busy)
