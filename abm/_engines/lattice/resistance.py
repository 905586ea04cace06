"""Insecticide resistance at one locus. A resistant host has three stocks: SS, RS and RR.

With dominance d, a spray that SS survives with i leaves RS with i + d·protection·(1 − i) and RR
with i + protection·(1 − i). RS has 1 − d·cost times the offspring, and RR 1 − cost. Survivors mate
at random within the patch. For a host without resistance, each function here changes nothing.
"""

from abm._arrays import Floats
from abm._compiled import arithmetic
from abm._compiled.operation import Block, Row, operation
from abm._compiled.program import Slot
from abm._engines.lattice.workshop import HostPopulation, Workshop
from abm._plan import ControlPart, Part
from abm._schema.hosts import Host, Species
from abm._schema.names import resistance_column


def starting_shares(species: Part[Species]) -> list[Floats | float]:
    """The share of each genotype at the start."""
    if not (isinstance(species.settings, Host) and species.settings.resistance):
        return [1.0]
    p = species.parameter("resistance.frequency").at(0)
    return [(1 - p) ** 2, 2 * p * (1 - p), p**2]


def survivals(
    shop: Workshop, host: HostPopulation, control: ControlPart, survival: Slot
) -> list[Slot]:
    """Each genotype's survival of a spray that susceptible hosts survive with `survival`."""
    resistance = host.part.settings.resistance
    if not (resistance and resistance.resists(control.name)):
        return [survival] * len(host.stocks)
    derive = shop.program.derive
    full = shop.rate(host.part, "resistance.protection")
    partial = derive(arithmetic.multiply, full, shop.rate(host.part, "resistance.dominance"))
    return [survival, derive(_protected, survival, partial), derive(_protected, survival, full)]


def mate(shop: Workshop, host: HostPopulation) -> None:
    """Replace each stock by the parents' worth of offspring that have its genotype."""
    if host.part.settings.resistance:
        rates = (shop.rate(host.part, f"resistance.{key}") for key in ("cost", "dominance"))
        shop.program.each(_mate, *host.stocks, *rates)


def count_alleles(shop: Workshop, host: HostPopulation) -> None:
    if host.part.settings.resistance:
        for stock, share in zip(host.stocks[1:], (0.5, 1.0), strict=True):
            shop.program.record_products(
                resistance_column(host.name), shop.density([stock]), shop.program.constant(share)
            )


@operation
def _protected(block: Block, out: Row, survival: Row, protection: Row) -> None:
    for i in range(block.size):
        out[i] = survival[i] + protection[i] * (1.0 - survival[i])


@operation
def _mate(block: Block, ss: Row, rs: Row, rr: Row, cost: Row, dominance: Row) -> None:
    for i in range(block.size):
        half_mixed = 0.5 * rs[i] * (1.0 - dominance[i] * cost[i])
        susceptible, resistant = ss[i] + half_mixed, rr[i] * (1.0 - cost[i]) + half_mixed
        parents = susceptible + resistant
        parents = parents if parents > 0 else 1.0
        p, q = resistant / parents, susceptible / parents
        ss[i], rs[i], rr[i] = susceptible * q, 2.0 * susceptible * p, resistant * p
