"""Trials made one by one, 64 at a time: each bit of a random word is the toss of a coin."""

from collections.abc import Callable

from numba import types
from numba.extending import intrinsic

from abm._compiled.intrinsics import inline, shift_right
from abm._compiled.noise import branch

_ones: Callable[[int], int] = intrinsic(
    lambda _, word: (types.int64(types.int64), lambda _, builder, __, words: builder.ctpop(*words))
)


@inline
def _coins(count: int) -> int:
    """A word with `count` bits set, from 1 to all 64."""
    return shift_right(-1, 64 - min(count, 64))


@inline
def count_heads(luck: int, trials: int) -> int:
    heads = 0
    for made in range(0, trials, 64):
        heads += _ones(branch(luck, made) & _coins(trials - made))
    return heads


@inline
def count_successes(luck: int, trials: int, chance: float) -> int:
    """A trial succeeds if its uniform number is below `chance`, which must be below 1.

    The numbers are drawn a binary digit at a time, and each only until it differs from `chance`.
    """
    successes = words = 0
    for made in range(0, trials, 64):
        tied, digits = _coins(trials - made), chance
        while tied:
            digits += digits
            digit = int(digits >= 1.0)
            digits -= digit
            differing = tied & branch(luck, words)
            successes += digit * _ones(differing)
            tied ^= differing
            words += 1
    return successes
