"""Tang and Cheke's impulse: H ← H·host_survival, P ← P·parasitoid_survival + release."""

import math
from typing import NamedTuple

from abm._compiled.intrinsics import inline
from abm._compiled.operation import Words
from abm._compiled.program import Slot
from abm._engines.lattice.continuous.lanes import Lanes, row
from abm._engines.lattice.continuous.rows import row_at
from abm._engines.lattice.continuous.web import (
    ABSENT,
    CAPACITY,
    HOST_TERMS,
    Web,
    host_of,
    logarithm,
    traits_of,
    watched_by,
)
from abm._engines.lattice.workshop import Workshop
from abm._plan import ControlPart
from meanfield._crossing import NEAR
from meanfield._impulses import MOST_PULSES


class Doses(NamedTuple):
    """The addresses of the `dose_rows` of each control in turn, from `first` on."""

    addresses: Words
    first: int


def dose_rows(shop: Workshop, control: ControlPart, times: Slot) -> list[Slot]:
    """The row that counts its pulses, each species' survival, and each parasitoid's release."""
    return [
        times,
        *(shop.rate(control, "host_survival", host.name) for host in shop.hosts),
        *(shop.rate(control, "parasitoid_survival", enemy.name) for enemy in shop.parasitoids),
        *(shop.rate(control, "release", enemy.name) for enemy in shop.parasitoids),
    ]


@inline
def count_doses(web: Web) -> int:
    return 1 + web.species + web.enemies


@inline
def pulse(web: Web, lanes: Lanes, lane: int, doses: Doses, at_start: bool) -> int:
    """Let each control act in turn if the hosts are at its threshold, or at the start above it.

    Returns 0, or a control's number plus 1 if it pulses without end.
    """
    for control in range(web.controls):
        excess = _excess(web, lanes, lane, control)
        crossed = excess < NEAR and row(lanes.thresholds, control)[lane] > ABSENT
        if excess >= -NEAR and (at_start or crossed):
            _act(web, lanes, lane, Doses(doses.addresses, doses.first + control * count_doses(web)))
            lanes.pulses[lane] += not at_start
            if lanes.pulses[lane] > MOST_PULSES:
                return control + 1
    doom(web, lanes, lane)
    for control in range(web.controls):
        row(lanes.below, control)[lane] = _excess(web, lanes, lane, control) < -NEAR
    return 0


@inline
def doom(web: Web, lanes: Lanes, lane: int) -> None:
    """Hosts die where K = 0, and a Leslie predator where it has no hosts."""
    for host in range(web.hosts):
        if row(lanes.host_terms, host * HOST_TERMS + CAPACITY)[lane] == 0:
            row(lanes.logs, host)[lane] = ABSENT
    for enemy in range(web.enemies):
        traits, fed = traits_of(web, enemy), False
        for link in range(traits.first_link, traits.end_link):
            fed |= row(lanes.logs, host_of(web, link))[lane] > ABSENT
        if traits.is_leslie and not fed:
            row(lanes.logs, web.hosts + enemy)[lane] = ABSENT


@inline
def _excess(web: Web, lanes: Lanes, lane: int, control: int) -> float:
    """The logarithm of the watched hosts over the threshold."""
    first, end = watched_by(web, control)
    total = row(lanes.logs, first)[lane]
    for host in range(first + 1, end):
        total = _log_add(total, row(lanes.logs, host)[lane])
    return total - row(lanes.thresholds, control)[lane]


@inline
def _act(web: Web, lanes: Lanes, lane: int, doses: Doses) -> None:
    cell = int(lanes.cell[lane])
    row_at(doses.addresses[doses.first])[cell] += 1.0
    for species in range(web.species):
        logs, survival = row(lanes.logs, species), doses.first + 1 + species
        logs[lane] = max(logs[lane] + logarithm(row_at(doses.addresses[survival])[cell]), ABSENT)
        if species >= web.hosts:
            release = row_at(doses.addresses[survival + web.enemies])[cell]
            logs[lane] = _log_add(logs[lane], logarithm(release))


@inline
def _log_add(a: float, b: float) -> float:
    """ln(eᵃ + eᵇ)."""
    return max(a, b) + math.log1p(math.exp(-abs(a - b)))
