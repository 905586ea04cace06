"""Who attacks whom and what watches whom, as the words and rows that the solver reads.

Species are numbered hosts first. A link is one parasitoid's attack on one host.
"""

import math
from typing import NamedTuple

import numpy as np

from abm._compiled import arithmetic
from abm._compiled.intrinsics import inline
from abm._compiled.operation import Block, Bytes, Row, Words, operation
from abm._compiled.program import Slot
from abm._engines.lattice.workshop import Workshop
from abm._plan import ControlPart, Part
from abm._schema.parasitoids import Parasitoid

ABSENT = -1e300
"""The logarithm of 0. Unlike −∞, it can be taken from itself."""

# The rows of each host, of each parasitoid and of each link, and then how many those are.
RATE, CAPACITY, HOST_TERMS = range(3)
SWITCHING, MORTALITY, PREDATION, DECAY, LESLIE_RATE, HOSTS_NEEDED, ENEMY_TERMS = range(7)
SEARCH, SATURATION, HANDLING, CONVERSION, LINK_TERMS = range(5)

_SIZES, _TRAITS = 4, 6  # the words at the start, and those of each parasitoid


class Web(NamedTuple):
    """How many there are of each, and the words that `describe` made."""

    hosts: int
    enemies: int
    links: int
    controls: int
    species: int
    words: Words


class Traits(NamedTuple):
    """A parasitoid's links, and which parts of the equations it needs."""

    first_link: int
    end_link: int
    learns: int
    switches: int
    is_eaten: int
    is_leslie: int


def describe(shop: Workshop, controls: list[ControlPart]) -> tuple[Slot, list[Slot]]:
    """The words of the web, and the rows of its hosts, parasitoids, links and thresholds."""
    names = [host.name for host in shop.hosts]
    rows, link_rows = [], []
    traits: list[int] = []
    targets: list[int] = []
    for host in shop.hosts:
        crowded = host.part.settings.growth.model == "logistic"
        rows += [
            shop.rate(host.part, "growth.rate"),
            shop.rate(host.part, "growth.capacity") if crowded else shop.program.constant(math.inf),
        ]
    for part in shop.plan.parasitoids:
        prey = [name for name in names if part.optional("attack.rate", name)]
        traits += Traits(
            first_link=len(targets),
            end_link=len(targets) + len(prey),
            learns=part.settings.attack.type == 3,
            switches=len(prey) > 1 and not part.parameter("attack.switching").is_always(0),
            is_eaten=part.settings.superpredator is not None,
            is_leslie=part.settings.growth is not None,
        )
        targets += map(names.index, prey)
        rows += _enemy_rows(shop, part)
        keys = ("attack.rate", "attack.saturation", "attack.handling_time", "conversion")
        link_rows += [shop.rate(part, key, name) for name in prey for key in keys]
    watches = [names.index(c.settings.watch) if c.settings.watch else -1 for c in controls]
    sizes = len(names), len(shop.parasitoids), len(targets), len(controls)
    thresholds = [_threshold_row(shop, control) for control in controls]
    return shop.program.words(*sizes, *traits, *targets, *watches), rows + link_rows + thresholds


def _enemy_rows(shop: Workshop, part: Part[Parasitoid]) -> list[Slot]:
    def rates(section: str, *keys: str) -> list[Slot]:
        if getattr(part.settings, section) is None:
            return [shop.program.constant(0.0)] * len(keys)
        return [shop.rate(part, f"{section}.{key}") for key in keys]

    return [
        shop.rate(part, "attack.switching"),
        shop.rate(part, "mortality"),
        shop.program.derive(arithmetic.multiply, *rates("superpredator", "rate", "density")),
        *rates("superpredator", "decay"),
        *rates("growth", "rate", "hosts_needed"),
    ]


def _threshold_row(shop: Workshop, control: ControlPart) -> Slot:
    """The logarithm of the threshold, which is out of reach where and when it may not act."""
    program = shop.program
    due = program.scheduled(lambda steps: control.due(steps).astype(np.float64))
    level = program.derive(_logarithm, shop.rate(control, "threshold"))
    program.each(_gate, gated := program.scratch(), level, due, shop.flags(control.where))
    return gated


@inline
def read_web(words: Words) -> Web:
    return Web(words[0], words[1], words[2], words[3], words[0] + words[1], words)


@inline
def count_terms(web: Web) -> int:
    """How many rows `describe` gives."""
    equations = web.hosts * HOST_TERMS + web.enemies * ENEMY_TERMS + web.links * LINK_TERMS
    return equations + web.controls


@inline
def traits_of(web: Web, enemy: int) -> Traits:
    at, words = _SIZES + enemy * _TRAITS, web.words
    return Traits(
        words[at], words[at + 1], words[at + 2], words[at + 3], words[at + 4], words[at + 5]
    )


@inline
def host_of(web: Web, link: int) -> int:
    return web.words[_SIZES + web.enemies * _TRAITS + link]


@inline
def watched_by(web: Web, control: int) -> tuple[int, int]:
    """The first host that a control reads, and the one after the last."""
    host = web.words[_SIZES + web.enemies * _TRAITS + web.links + control]
    return (host, host + 1) if host >= 0 else (0, web.hosts)


@inline
def logarithm(density: float) -> float:
    return math.log(density) if density > 0 else ABSENT


@operation
def _logarithm(block: Block, out: Row, a: Row) -> None:
    for i in range(block.size):
        out[i] = logarithm(a[i])


@operation
def _gate(block: Block, out: Row, level: Row, due: Row, where: Bytes) -> None:
    for i in range(block.size):
        value = level[i]
        out[i] = value if (due[i] != 0) & (where[i] != 0) else -ABSENT
