"""Insecticide resistance at one locus. A host's `genotype` is its number of R alleles.

With dominance d, RS has d times the protection and the cost of RR. A host gets one allele from its
mother and one from a male of her patch. For a host without resistance, nothing here has an effect.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from abm._arrays import Floats, Integers
from abm._engines.agents.generation import Generation
from abm._engines.agents.insects import HostAgent
from abm._engines.agents.populations import whereabouts
from abm._plan import Part
from abm._schema.hosts import Host


def genotypes(hosts: Sequence[HostAgent]) -> Integers:
    return np.array([host.genotype for host in hosts], dtype=np.int64)


def give_genotypes(
    species: Part[Any],
    newcomers: Sequence[HostAgent],
    residents: Sequence[HostAgent],
    homes: Integers,
    luck: np.random.Generator,
) -> None:
    """Make newcomers like residents of their patch, or on an empty one like those of the start.

    The residents come in the order of their `homes`.
    """
    if not (isinstance(species.settings, Host) and species.settings.resistance):
        return
    places, frequency = whereabouts(newcomers), species.parameter("resistance.frequency").at(0)
    drawn = luck.binomial(2, np.ravel(frequency)[places if np.ndim(frequency) else 0 * places])
    first, last = np.searchsorted(homes, places), np.searchsorted(homes, places, side="right")
    known = first < last
    drawn[known] = genotypes(residents)[luck.integers(first[known], last[known])]
    _assign(newcomers, drawn)


def protected(
    now: Generation, species: Part[Host], hosts: list[HostAgent], control: str, survival: Floats
) -> Floats:
    """Each host's survival of a spray that a susceptible one survives with `survival`."""
    resistance = species.settings.resistance
    if not (resistance and resistance.resists(control)):
        return survival
    return survival + _expressed(now, species, hosts, "protection") * (1 - survival)


def fitness(now: Generation, species: Part[Host], hosts: list[HostAgent]) -> Floats:
    """Each host's offspring, as a share of a susceptible one's."""
    if not species.settings.resistance:
        return np.ones(len(hosts))
    return 1 - _expressed(now, species, hosts, "cost")


def inherit(
    now: Generation,
    species: Part[Host],
    parents: list[HostAgent],
    mothers: Integers,
    young: list[HostAgent],
) -> None:
    """Give genotypes to the young, whose `mothers` are indexes into the parents."""
    if not species.settings.resistance:
        return
    alleles, weights = genotypes(parents) / 2, fitness(now, species, parents)
    homes = whereabouts(young)
    carriers = now.insects.density(parents, weights * alleles)[homes]
    males = now.insects.density(parents, weights)[homes]
    egg, sperm = now.luck(species, "inheritance").random((2, len(young)))
    _assign(young, (egg < alleles[mothers]).astype(np.int64) + (sperm * males < carriers))


def _expressed(now: Generation, species: Part[Host], hosts: list[HostAgent], trait: str) -> Floats:
    """How much of RR's protection or cost each host has."""
    places = whereabouts(hosts)
    full, dominance = (
        now.value(species.parameter(f"resistance.{key}"), places) for key in (trait, "dominance")
    )
    expressed: Floats = np.choose(genotypes(hosts), [0.0, dominance * full, full])
    return expressed


def _assign(hosts: Sequence[HostAgent], drawn: Integers) -> None:
    for host, genotype in zip(hosts, drawn.tolist(), strict=True):
        host.genotype = genotype
