"""A draw for every cell of a row, several times as quickly as one after another.

The cells with a modest mean are inverted side by side, in vectors and without a branch, as
`inversion` does for one. The samplers of single draws take the rest.
"""

from abm._compiled.intrinsics import inline
from abm._compiled.noise import branch, unit
from abm._compiled.operation import Block, Row, Words, operation
from abm._compiled.program import Program, Slot
from abm._compiled.vector_math import exp, log1p
from abm._sampling.binomial import binomial
from abm._sampling.luck import luck_of
from abm._sampling.poisson import poisson

_MODEST_MEAN = 64.0
_FAR = 160  # a count that only rounding leads to; it marks a cell that is still to be drawn
_STRIDE = 8  # counts tried between looks at whether all cells are done


def draw_binomial(
    program: Program, out: Slot, trials: Slot, yes: Slot, no: Slot, key: Slot
) -> None:
    """Fill `out`, which may be `trials`, with the successes at odds of `yes` to `no`."""
    rarer, none, rise, fall, left = (program.scratch() for _ in range(5))
    program.each(_begin_binomial, rarer, none, rise, fall, trials, yes, no)
    program.each(_invert, rarer, none, rise, fall, left, key)
    program.each(_end_binomial, out, rarer, trials, yes, no, key)


def draw_poisson(program: Program, out: Slot, mean: Slot, key: Slot) -> None:
    """Fill `out` with counts that have this finite mean."""
    none, left = program.scratch(), program.scratch()
    program.each(_begin_poisson, out, none, mean)
    program.each(_invert, out, none, mean, program.constant(0.0), left, key)
    program.each(_end_poisson, out, mean, key)


@inline
def _begun(mean: float, none: float) -> tuple[float, float]:
    """The count to start from, and its chance. A chance of 1 ends the search at once."""
    return (0.0, none) if mean < _MODEST_MEAN else (float(_FAR), 1.0)


@operation
def _begin_binomial(
    block: Block, count: Row, none: Row, rise: Row, fall: Row, trials: Row, yes: Row, no: Row
) -> None:
    for i in range(block.size):
        odds = min(yes[i], no[i]) / max(yes[i], no[i])
        fall[i] = odds if odds > 0 else 0.0
    for i in range(block.size):
        rise[i] = trials[i] * fall[i]
    for i in range(block.size):
        count[i], none[i] = _begun(rise[i], exp(-trials[i] * log1p(fall[i])))


@operation
def _begin_poisson(block: Block, count: Row, none: Row, mean: Row) -> None:
    for i in range(block.size):
        count[i], none[i] = _begun(mean[i], exp(-mean[i]))


@operation
def _invert(
    block: Block, count: Row, chance: Row, rise: Row, fall: Row, left: Row, key: Words
) -> None:
    today = branch(key[0], block.step)
    for i in range(block.size):
        left[i] = unit(branch(today, block.start + i))
    for first in range(0, _FAR, _STRIDE):
        searching = 0
        for i in range(block.size):
            so_far, next_chance, rest = count[i], chance[i], left[i]
            for ahead in range(_STRIDE):
                tried = float(first + ahead)
                rest -= next_chance
                so_far += 1.0 if rest > 0 else 0.0
                next_chance *= (rise[i] - fall[i] * tried) * (1.0 / (tried + 1.0))
            count[i], chance[i], left[i] = so_far, next_chance if rest > 0 else 0.0, rest
            searching += rest > 0
        if not searching:
            break


@operation
def _end_binomial(
    block: Block, out: Row, rarer: Row, trials: Row, yes: Row, no: Row, key: Words
) -> None:
    for i in range(block.size):
        if rarer[i] < _FAR:
            out[i] = trials[i] - rarer[i] if yes[i] > no[i] else rarer[i]
        else:
            out[i] = binomial(luck_of(block, key, i), trials[i], yes[i], no[i])


@operation
def _end_poisson(block: Block, out: Row, mean: Row, key: Words) -> None:
    for i in range(block.size):
        if out[i] >= _FAR:
            out[i] = poisson(luck_of(block, key, i), mean[i])
