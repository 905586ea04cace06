"""The search rate a of a parasitoid for each host that it attacks.

In type III, a = rate·H / (1 + saturation·H). With switching s among n hosts, it is multiplied by
n·Hˢ / Σ Hˢ, or by 1 where all are absent.
"""

from abm._compiled.operation import Block, Row, operation
from abm._compiled.program import Slot
from abm._compiled.vector_math import exp, log
from abm._engines.lattice.workshop import Population, Workshop
from abm._schema.parasitoids import Parasitoid


def search_rates(
    shop: Workshop, parasitoid: Population[Parasitoid], densities: dict[str, Slot]
) -> dict[str, Slot]:
    """By host, from each host's density. Hosts that it does not attack are left out."""
    part, program = parasitoid.part, shop.program
    rates = {
        host: shop.row(given) for host in densities if (given := part.optional("attack.rate", host))
    }
    if part.settings.attack.type == 3:
        for host, rate in rates.items():
            rates[host] = program.derive(
                _learning, rate, shop.rate(part, "attack.saturation", host), densities[host]
            )
    if len(rates) < 2 or part.parameter("attack.switching").is_always(0):
        return rates

    # Powers of each density over the greatest can neither overflow nor all vanish.
    most, *others = (densities[host] for host in rates)
    for density in others:
        most = program.derive(_greater, most, density)
    switching = shop.rate(part, "attack.switching")
    weights = {
        host: program.derive(_preference, densities[host], most, switching) for host in rates
    }
    total, count = program.sum_of(list(weights.values())), program.constant(len(rates))
    return {
        host: program.derive(_switched, rate, weights[host], total, count)
        for host, rate in rates.items()
    }


@operation
def _learning(block: Block, out: Row, rate: Row, saturation: Row, hosts: Row) -> None:
    for i in range(block.size):
        out[i] = rate[i] * hosts[i] / (1.0 + saturation[i] * hosts[i])


@operation
def _greater(block: Block, out: Row, a: Row, b: Row) -> None:
    for i in range(block.size):
        out[i] = max(a[i], b[i])


@operation
def _preference(block: Block, out: Row, hosts: Row, most: Row, switching: Row) -> None:
    for i in range(block.size):
        ratio, power = hosts[i] / most[i], switching[i]
        weight = exp(power * log(ratio)) if ratio > 0 else 0.0
        out[i] = weight if (most[i] > 0) & (power > 0) else 1.0


@operation
def _switched(block: Block, out: Row, rate: Row, weight: Row, total: Row, count: Row) -> None:
    for i in range(block.size):
        out[i] = rate[i] * (count[i] * weight[i] / total[i])
