"""The census: a density below `extinct_below` becomes 0, and each species is counted."""

from abm._compiled import arithmetic
from abm._compiled.intrinsics import accumulate, greatest
from abm._compiled.operation import Block, Row, Words, operation
from abm._compiled.program import Slot
from abm._engines.lattice.crop import assess_crop
from abm._engines.lattice.resistance import count_alleles
from abm._engines.lattice.treatments import count_treated
from abm._engines.lattice.workshop import Workshop
from abm._engines.totals import Total
from abm._limits import UNBOUNDED


def take_census(shop: Workshop) -> None:
    program = shop.program
    densities, peaks = {}, {}
    for population in shop.populations:
        floor = population.part.parameter("extinct_below")
        if not floor.is_always(0):
            viable = program.derive(_viable, shop.density(population.stocks), shop.row(floor))
            for stock in population.stocks:
                program.each(arithmetic.scale, stock, viable)
        densities[population.name] = shop.density(population.stocks)
        total, peaks[population.name] = _counted(shop, densities[population.name])
        program.record(population.name, total)
        program.record_greatest(Total.DENSEST, peaks[population.name])
    program.finally_(_ring_if_unbounded, program.alarm(), program.records[Total.DENSEST])

    for host in shop.hosts:
        count_alleles(shop, host)
    count_treated(shop)
    hosts = {host.name: densities[host.name] for host in shop.hosts}
    if shop.plan.economics:
        assess_crop(shop, shop.plan.economics, hosts)
    elif len(hosts) == 1:
        program.record_greatest(Total.WORST_PATCH, peaks[shop.hosts[0].name])
    else:
        program.record_greatest(
            Total.WORST_PATCH, _counted(shop, program.sum_of(list(hosts.values())))[1]
        )


def _counted(shop: Workshop, density: Slot) -> tuple[Slot, Slot]:
    total, peak = shop.program.tally(), shop.program.tally()
    shop.program.each(_count, total, peak, density)
    return total, peak


@operation
def _viable(block: Block, out: Row, density: Row, floor: Row) -> None:
    for i in range(block.size):
        out[i] = 1.0 if density[i] >= floor[i] else 0.0


@operation
def _count(block: Block, total: Row, peak: Row, density: Row) -> None:
    so_far = most = 0.0
    for i in range(block.size):
        so_far = accumulate(so_far, density[i])
        most = greatest(most, density[i])
    total[0], peak[0] = so_far, most


@operation
def _ring_if_unbounded(block: Block, alarm: Words, densest: Row) -> None:
    alarm[0] = densest[block.turn] > UNBOUNDED
