"""The solver's memory. Patches are stepped side by side, each in a lane with a clock of its own.

So the arithmetic runs on whole vectors, yet no patch takes the short steps that another needs.
"""

from typing import NamedTuple

from abm._compiled.intrinsics import inline
from abm._compiled.operation import Row
from abm._engines.lattice.continuous.rows import row_at
from abm._engines.lattice.continuous.web import (
    ENEMY_TERMS,
    HOST_TERMS,
    LINK_TERMS,
    Web,
    count_terms,
)

LANES = 64
STAGES = 7
CURVE_TERMS = 3
ROW_BYTES = 8 * LANES


class Lanes(NamedTuple):
    """Rows with an item for each lane. An integer is the address of a group of them, for `row`."""

    # What a patch keeps from step to step. The groups up to `thresholds` come from the map.
    logs: int
    host_terms: int
    enemy_terms: int
    link_terms: int
    thresholds: int
    below: int
    """For each control, 1 if the hosts have been below its threshold since the last pulse."""
    cell: Row
    elapsed: Row
    stride: Row
    """The length of the next step."""
    attempts: Row
    pulses: Row

    # What one step works out.
    trial: int
    """The logarithms at a stage, and in the end those that the step leads to."""
    slopes: int
    curves: int
    densities: int
    search: int
    time: Row
    error: Row
    next_stride: Row
    total: Row
    most: Row
    end: int


@inline
def row(group: int, number: int) -> Row:
    return row_at(group + number * ROW_BYTES)


@inline
def lay_out(web: Web, start: int) -> Lanes:
    """The rows in the memory from the address `start` on."""
    host_terms = start + web.species * ROW_BYTES
    enemy_terms = host_terms + web.hosts * HOST_TERMS * ROW_BYTES
    link_terms = enemy_terms + web.enemies * ENEMY_TERMS * ROW_BYTES
    thresholds = link_terms + web.links * LINK_TERMS * ROW_BYTES
    below = host_terms + count_terms(web) * ROW_BYTES
    kept = below + web.controls * ROW_BYTES
    trial = kept + 5 * ROW_BYTES
    slopes = trial + web.species * ROW_BYTES
    curves = slopes + web.species * STAGES * ROW_BYTES
    densities = curves + web.species * CURVE_TERMS * ROW_BYTES
    search = densities + web.species * ROW_BYTES
    spare = search + web.hosts * ROW_BYTES
    return Lanes(
        logs=start,
        host_terms=host_terms,
        enemy_terms=enemy_terms,
        link_terms=link_terms,
        thresholds=thresholds,
        below=below,
        cell=row(kept, 0),
        elapsed=row(kept, 1),
        stride=row(kept, 2),
        attempts=row(kept, 3),
        pulses=row(kept, 4),
        trial=trial,
        slopes=slopes,
        curves=curves,
        densities=densities,
        search=search,
        time=row(spare, 0),
        error=row(spare, 1),
        next_stride=row(spare, 2),
        total=row(spare, 3),
        most=row(spare, 4),
        end=spare + 5 * ROW_BYTES,
    )


@inline
def change_lane(lanes: Lanes, old: int, new: int) -> None:
    for address in range(lanes.logs, lanes.trial, ROW_BYTES):
        row_at(address)[new] = row_at(address)[old]


@inline
def fill(out: Row, value: float, used: int) -> None:
    for i in range(used):
        out[i] = value
