"""Sterile insects: S of them, with competitiveness c, multiply the offspring by U / (U + c·S).

U is the healthy hosts that breed. Releases in one generation add up, and none outlives it.
"""

from abm._compiled import arithmetic
from abm._compiled.operation import Block, Row, operation
from abm._compiled.program import Slot
from abm._engines.lattice.workshop import HostPopulation, Workshop
from abm._plan import ControlPart


def release_sterile(shop: Workshop, control: ControlPart, acting: Slot) -> None:
    program = shop.program
    for host in shop.hosts:
        if not control.parameter("sterile", host.name).is_always(0):
            rivals = program.derive(
                arithmetic.multiply,
                shop.rate(control, "sterile", host.name),
                shop.rate(control, "competitiveness", host.name),
            )
            host.sterile.append(program.derive(arithmetic.multiply, rivals, acting))


def fertile_offspring(shop: Workshop, host: HostPopulation) -> Slot:
    """The offspring per host, less those lost to sterile matings."""
    assert host.offspring
    if not host.sterile:
        return host.offspring
    return shop.program.derive(
        _fertile, host.offspring, shop.density(host.stocks), shop.program.sum_of(host.sterile)
    )


@operation
def _fertile(block: Block, out: Row, offspring: Row, wild: Row, rivals: Row) -> None:
    for i in range(block.size):
        share = wild[i] / (wild[i] + rivals[i])
        out[i] = offspring[i] * (share if wild[i] > 0 else 1.0)
