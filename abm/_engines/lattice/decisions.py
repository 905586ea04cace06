"""Where a control acts: on its classes, when it is due, if living hosts reach its threshold."""

from collections.abc import Callable
from functools import partial

import numpy as np

from abm._compiled import arithmetic
from abm._compiled.intrinsics import accumulate
from abm._compiled.operation import Block, Bytes, Rate, Row, operation
from abm._compiled.program import Slot
from abm._engines.lattice.workshop import Workshop
from abm._plan import ControlPart
from meanfield._control import AT_THRESHOLD


def decide(shop: Workshop, control: ControlPart) -> tuple[Slot, Slot]:
    """A row that is 1 where the control acts and 0 elsewhere, and the tally of its ones."""
    program = shop.program
    if control.settings.scope == "field":
        where = _chosen_by_growers(shop, control)
        reading = limit = program.constant(0.0)
    else:
        where = shop.flags(control.where)
        reading, limit = _SCOPES[control.settings.scope](shop, control, where)
        if not control.is_always_due:
            closed = program.scheduled(lambda steps: np.where(control.due(steps), 0.0, np.inf))
            limit = program.derive(arithmetic.add, limit, closed)
    acting, tally = program.scratch(), program.tally()
    program.each(_at_or_above, acting, tally, reading, limit, where)
    return acting, tally


def watched_hosts(shop: Workshop, control: ControlPart) -> Slot:
    """The density of living hosts, healthy or parasitized, that the control reads."""
    hosts = [host for host in shop.hosts if control.settings.watch in (None, host.name)]
    return shop.density(
        [
            stock
            for host in hosts
            for group in (host.stocks, *host.parasitized.values())
            for stock in group
        ]
    )


def _chosen_by_growers(shop: Workshop, control: ControlPart) -> Slot:
    """A map of bytes. Growers keep the calendar themselves, as they may treat after a delay."""
    assert shop.growers
    chosen = shop.program.state(shop.program.layout.flat(dtype=np.uint8))
    shop.program.call(
        partial(shop.growers.treat, control.name), watched_hosts(shop, control), chosen
    )
    return chosen


def _by_patch(shop: Workshop, control: ControlPart, where: Slot) -> tuple[Slot, Slot]:
    program = shop.program
    threshold = program.derive(
        arithmetic.multiply, shop.rate(control, "threshold"), program.constant(AT_THRESHOLD)
    )
    return watched_hosts(shop, control), threshold


def _by_landscape(shop: Workshop, control: ControlPart, where: Slot) -> tuple[Slot, Slot]:
    """The mean is at the mean threshold where the excesses over it add up to 0 or more."""
    program, nothing = shop.program, shop.program.constant(0.0)
    if control.parameter("threshold").is_always(0):
        return nothing, nothing
    program.each(_tally_excess, excess := program.tally(), *_by_patch(shop, control, where), where)
    return program.everywhere(excess), nothing


# Each scope gives a reading for every patch, and the limit that it must reach.
_SCOPES: dict[str, Callable[[Workshop, ControlPart, Slot], tuple[Slot, Slot]]] = {
    "patch": _by_patch,
    "landscape": _by_landscape,
}


@operation
def _at_or_above(
    block: Block, acting: Row, tally: Row, reading: Row, limit: Rate, where: Bytes
) -> None:
    count = 0.0
    for i in range(block.size):
        acts = 1.0 if (reading[i] >= limit[i]) & (where[i] != 0) else 0.0
        acting[i] = acts
        count = accumulate(count, acts)
    tally[0] = count


@operation
def _tally_excess(block: Block, tally: Row, hosts: Row, threshold: Row, where: Bytes) -> None:
    total = 0.0
    for i in range(block.size):
        excess = hosts[i] - threshold[i]
        total = accumulate(total, excess if where[i] else 0.0)
    tally[0] = total
