"""Reproduction of healthy hosts, H′ = g·U, and from the parasitized, P′ = c·Z + survival·P."""

from abm._engines.lattice.resistance import mate
from abm._engines.lattice.sterile import fertile_offspring
from abm._engines.lattice.workshop import Workshop


def reproduce(shop: Workshop) -> None:
    for host in shop.hosts:
        offspring = fertile_offspring(shop, host)
        mate(shop, host)
        for genotype, stock in enumerate(host.stocks):
            shop.fates.breed(stock, offspring, (*host.part.address, "offspring", genotype))

    program = shop.program
    for parasitoid in shop.parasitoids:
        part, (stock,) = parasitoid.part, parasitoid.stocks
        broods = [
            (
                host.name,
                program.sum_of(host.parasitized[part.name]),
                shop.rate(part, "conversion", host.name),
            )
            for host in shop.hosts
            if part.name in host.parasitized
        ]
        survival, nothing = shop.rate(part, "survival"), program.constant(0.0)
        for name, parasitized, conversion in broods or [("", nothing, nothing)]:
            shop.fates.emerge(
                stock, survival, parasitized, conversion, (*part.address, "offspring", name)
            )
            survival = program.constant(1.0)  # the old adults are thinned only once
