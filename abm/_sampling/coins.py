"""Trials made one by one, 64 at a time: each bit of a random word is the toss of a coin."""

from collections.abc import Callable

from numba import types
from numba.extending import intrinsic

from abm._compiled.intrinsics import inline, shift_right
from abm._compiled.noise import branch
from abm._compiled.operation import Row

_ones: Callable[[int], int] = intrinsic(
    lambda _, word: (types.int64(types.int64), lambda _, builder, __, words: builder.ctpop(*words))
)


@inline
def _coins(count: int) -> int:
    """A word with `count` bits set, from 1 to all 64."""
    return shift_right(-1, 64 - min(count, 64))


@inline
def count_successes(luck: int, trials: int, chance: float) -> int:
    """A trial succeeds if its uniform number is below `chance`, which must be below 1.

    The numbers are drawn eight binary digits at a time, and only until all differ from `chance`.
    """
    successes = words = 0
    for made in range(0, trials, 64):
        tied, rest = _coins(trials - made), chance
        while tied:
            digits = int(rest * 256.0)
            rest = rest * 256.0 - digits
            below = 0
            for place in range(7, -1, -1):
                differing = tied & branch(luck, words + place)
                below |= differing & -(digits >> place & 1)
                tied ^= differing
            successes += _ones(below)
            words += 8
    return successes


@inline
def toss_for_eighths(luck: int, trials: int, ways: tuple[Row, ...], i: int) -> None:
    """Add each trial to item `i` of the one of eight `ways` that three coins pick."""
    for made in range(0, trials, 64):
        coins = _coins(trials - made)
        a, b, c = branch(luck, made), branch(luck, made + 1), branch(luck, made + 2)
        for way in range(8):
            chosen = coins & (a ^ -(way & 1)) & (b ^ -(way >> 1 & 1)) & (c ^ -(way >> 2))
            ways[way][i] += _ones(chosen)
