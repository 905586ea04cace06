"""The operation that takes the patches of a block through one interval."""

import math
from typing import NamedTuple

import numpy as np

from abm._arrays import Floats
from abm._compiled.intrinsics import inline
from abm._compiled.operation import Block, Bytes, Row, Words, operation
from abm._engines.lattice.continuous.crossing import NEVER, first_crossing
from abm._engines.lattice.continuous.equations import CEILING
from abm._engines.lattice.continuous.lanes import LANES, Lanes, change_lane, fill, lay_out, row
from abm._engines.lattice.continuous.pulses import Doses, count_doses, doom, pulse
from abm._engines.lattice.continuous.rows import first_listed, row_at
from abm._engines.lattice.continuous.stepping import along, attempt_step
from abm._engines.lattice.continuous.web import Web, count_terms, logarithm, read_web

TOO_FAST = -1
"""The alarm for a patch that needs too many steps. One above 0 is that of `pulse`."""

_GOING, _DONE = 0, -2

# A crossing within this share of the interval from its end is at the census. Like every control
# at that moment it then belongs to the next step, whichever way rounding fell.
_AT_CENSUS = 1e-10
_LINE = 64  # bytes in a cache line


class _Job(NamedTuple):
    web: Web
    addresses: Words
    first: int
    """Where the addresses start: of the stocks, then of the web's rows, then of the doses."""
    doses: Doses
    length: float
    most_attempts: int


@operation
def solve(
    block: Block,
    words: Words,
    addresses: Words,
    patches: Bytes,
    length: Row,
    most_attempts: Words,
    alarm: Words,
) -> None:
    web = read_web(words)
    terms = web.species + count_terms(web)
    first = first_listed(block, terms + web.controls * count_doses(web))
    job = _Job(web, addresses, first, Doses(addresses, first + terms), length[0], most_attempts[0])
    for control in range(web.controls):
        fill(row_at(addresses[first + terms + control * count_doses(web)]), 0.0, block.size)
    if (
        alarm[0] == 0
    ):  # once a block has failed, a large map must not repeat that thousands of times
        memory = np.empty((lay_out(web, 0).end + _LINE) // 8)
        failure = _follow(job, block, patches, memory)
        if failure:
            alarm[0] = failure


@inline
def _follow(job: _Job, block: Block, patches: Bytes, memory: Floats) -> int:
    """Keep the lanes full until every patch is done. Returns 0, or an alarm."""
    lanes = lay_out(job.web, -(-memory.ctypes.data // _LINE) * _LINE)
    cell = used = 0
    while cell < block.size or used:
        while cell < block.size and used < LANES:
            if patches[cell]:
                _load(job, lanes, used, cell)
                used += 1
            cell += 1
        attempt_step(job.web, lanes, used, block.step * job.length)
        for lane in range(used - 1, -1, -1):
            outcome = _conclude(job, lanes, lane)
            if outcome == _DONE:
                _store(job, lanes, lane)
                used -= 1
                change_lane(lanes, used, lane)
            elif outcome != _GOING:
                return outcome
    return 0


@inline
def _load(job: _Job, lanes: Lanes, lane: int, cell: int) -> None:
    for number in range(job.doses.first - job.first):
        value = row_at(job.addresses[job.first + number])[cell]
        row(lanes.logs, number)[lane] = logarithm(value) if number < job.web.species else value
    lanes.cell[lane], lanes.stride[lane] = cell, job.length
    lanes.elapsed[lane] = lanes.attempts[lane] = lanes.pulses[lane] = 0.0
    doom(job.web, lanes, lane)
    pulse(job.web, lanes, lane, job.doses, True)


@inline
def _store(job: _Job, lanes: Lanes, lane: int) -> None:
    cell = int(lanes.cell[lane])
    for species in range(job.web.species):
        stock, reached = row_at(job.addresses[job.first + species]), row(lanes.logs, species)[lane]
        if reached != logarithm(stock[cell]):  # what has not changed keeps its last bit
            stock[cell] = math.exp(min(reached, CEILING))


@inline
def _conclude(job: _Job, lanes: Lanes, lane: int) -> int:
    """Take or drop the step that a lane has attempted. Returns _GOING, _DONE or an alarm."""
    lanes.attempts[lane] += 1.0
    if lanes.attempts[lane] > job.most_attempts:
        return TOO_FAST
    outcome = _take(job, lanes, lane) if lanes.error[lane] <= 1.0 else _GOING
    lanes.stride[lane] = min(lanes.next_stride[lane], job.length - lanes.elapsed[lane])
    return outcome


@inline
def _take(job: _Job, lanes: Lanes, lane: int) -> int:
    web, stride, left = job.web, lanes.stride[lane], job.length - lanes.elapsed[lane]
    share = NEVER
    for control in range(web.controls):
        share = min(share, first_crossing(web, lanes, lane, control))
    if share != NEVER and left - share * stride > _AT_CENSUS * job.length:
        for species in range(web.species):
            row(lanes.logs, species)[lane] = along(lanes, lane, species, share)
        lanes.elapsed[lane] += share * stride
        return pulse(web, lanes, lane, job.doses, False)
    unbounded = False
    for species in range(web.species):
        row(lanes.logs, species)[lane] = reached = row(lanes.trial, species)[lane]
        unbounded |= reached >= CEILING
    lanes.elapsed[lane] += stride
    return _DONE if stride >= left or unbounded else _GOING
