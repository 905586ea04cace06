"""The compiled loops that take blocks through a program. They release the GIL.

`code` is a run of words. A pass is (on every block?, where it ends) and then its instructions.
An instruction is (function, number of operands) and then, for each operand, (which of
`addresses`, bytes to add, bytes to add per block, bytes to add per thread).
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np

from abm._arrays import Integers
from abm._compiled.cache import cached
from abm._compiled.intrinsics import FLUSH_SUBNORMALS, call_at, inline, swap_float_mode
from abm._compiled.layout import BLOCK
from abm._compiled.team import (
    PASS,
    STEP,
    TURN,
    claim,
    give_way,
    is_alone,
    is_dismissed,
    offer,
    report,
    wait_until_done,
)

FRAME = 128  # the fields of a block, and room for the operands of any operation


@inline
def _run_block(
    code: Integers, start: int, addresses: Integers, frame: Integers, block: int, thread: int
) -> None:
    at, end = start + 2, code[start + 1]
    while at < end:
        function, operands = code[at], code[at + 1]
        at += 2
        for operand in range(operands):
            # Unsigned indexes spare numba its test for negative ones.
            word = np.uint64(at)
            frame[np.uint64(4 + operand)] = (
                addresses[np.uint64(code[word])]
                + code[word + np.uint64(1)]
                + code[word + np.uint64(2)] * block
                + code[word + np.uint64(3)] * thread
            )
            at += 4
        call_at(function, frame.ctypes.data)


@inline
def _run_blocks(
    code: Integers,
    start: int,
    addresses: Integers,
    frame: Integers,
    cells: int,
    first: int,
    last: int,
    thread: int,
) -> None:
    for block in range(first, last):
        frame[0], frame[1] = min(BLOCK, cells - block * BLOCK), block * BLOCK
        _run_block(code, start, addresses, frame, block, thread)


@inline
def _run_bands(
    code: Integers, addresses: Integers, team: Integers, frame: Integers, cells: int, thread: int
) -> None:
    """Work on the pass that is on offer, until none of its blocks is left."""
    while True:
        first, band = claim(team, -(-cells // BLOCK))
        if band == 0:
            return
        frame[2], frame[3] = team[STEP], team[TURN]
        _run_blocks(code, team[PASS], addresses, frame, cells, first, first + band, thread)
        report(team, band)


def lead(
    code: Integers,
    addresses: Integers,
    team: Integers,
    cells: int,
    start: int,
    end: int,
    alarms: Integers,
    step: int,
    turn: int,
    count: int,
) -> int:
    """Run the passes from `start` to `end`, `count` times or until an alarm. Return how often."""
    mode = swap_float_mode(FLUSH_SUBNORMALS)
    frame = np.empty(FRAME, dtype=np.int64)
    blocks = -(-cells // BLOCK)
    done, ringing = 0, False
    while done < count and not ringing:
        frame[2], frame[3] = step + done, turn + done
        at = start
        while at < end:
            if code[at] and not is_alone(team):
                team[PASS], team[STEP], team[TURN] = at, frame[2], frame[3]
                offer(team, blocks)
                _run_bands(code, addresses, team, frame, cells, 0)
                wait_until_done(team)
            else:
                _run_blocks(code, at, addresses, frame, cells, 0, blocks if code[at] else 1, 0)
            at = code[at + 1]
        done += 1
        for alarm in alarms:
            ringing |= alarm != 0
    swap_float_mode(mode)
    return done


def assist(code: Integers, addresses: Integers, team: Integers, cells: int, thread: int) -> int:
    """Take a share of every pass that the leader offers, until the team is dismissed."""
    mode = swap_float_mode(FLUSH_SUBNORMALS)
    frame = np.empty(FRAME, dtype=np.int64)
    while not is_dismissed(team):
        _run_bands(code, addresses, team, frame, cells, thread)
        give_way(team)
    swap_float_mode(mode)
    return 0


@cache
def compiled(function: Callable[..., int]) -> Callable[..., int]:
    words = numba.int64[::1]
    kinds = [
        numba.int64 if kind is int else words
        for name, kind in function.__annotations__.items()
        if name != "return"
    ]
    compiler: Any = numba.njit(numba.int64(*kinds), nogil=True, cache=True, error_model="numpy")
    return cached(function, lambda: compiler(function))  # type: ignore[no-any-return]
