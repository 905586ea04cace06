"""How compiled threads share the blocks of a pass, with no return to Python between steps.

A team is a few words that all can see. Its leader offers a pass, everyone claims blocks of it, and
the leader goes on when all of those are done. So it never waits for a thread that has not come.
Blocks are numbered on from pass to pass, or a late claim could be taken for one on the next.
"""

import ctypes
import sys
from functools import cache

import numpy as np

from abm._arrays import Integers
from abm._compiled.intrinsics import atomic_add, atomic_read, call_at, compare_and_swap, inline

# What the leader sets before it offers a pass: where its code starts, and when it is.
PASS, STEP, TURN = 0, 1, 2
_THREADS, _GIVE_WAY, _DISMISSED = 3, 4, 5
_OFFERED, _CLAIMED, _DONE = 6, 7, 8


def new_team(threads: int) -> Integers:
    team = np.zeros(_DONE + 1, dtype=np.int64)
    team[_THREADS], team[_GIVE_WAY] = threads, _yield_address()
    return team


def dismiss(team: Integers) -> None:
    team[_DISMISSED] = 1


@cache
def _yield_address() -> int:
    """The system's call that lets another thread have this core."""
    if sys.platform == "win32":
        function = ctypes.windll.kernel32.SwitchToThread
    else:
        function = ctypes.CDLL(None).sched_yield
    return ctypes.cast(function, ctypes.c_void_p).value or 0


@inline
def _word(team: Integers, which: int) -> int:
    return team.ctypes.data + 8 * which


@inline
def is_alone(team: Integers) -> bool:
    return bool(team[_THREADS] == 1)


@inline
def is_dismissed(team: Integers) -> bool:
    return atomic_read(_word(team, _DISMISSED)) != 0


@inline
def give_way(team: Integers) -> None:
    """A thread that only spun could keep the one that it waits for off the core."""
    call_at(team[_GIVE_WAY], 0)


@inline
def offer(team: Integers, blocks: int) -> None:
    atomic_add(_word(team, _OFFERED), blocks)


@inline
def claim(team: Integers, blocks: int) -> tuple[int, int]:
    """The first block of this thread's next band, and how many it has: 0 if none is left."""
    while True:
        claimed = atomic_read(_word(team, _CLAIMED))
        left = atomic_read(_word(team, _OFFERED)) - claimed
        if left == 0:
            return 0, 0
        # Long bands stream through memory, and short ones at the end let all finish together.
        band = max(1, left // (4 * team[_THREADS]))
        if compare_and_swap(_word(team, _CLAIMED), claimed, claimed + band):
            return claimed % blocks, band


@inline
def report(team: Integers, band: int) -> None:
    atomic_add(_word(team, _DONE), band)


@inline
def wait_until_done(team: Integers) -> None:
    while atomic_read(_word(team, _DONE)) < team[_OFFERED]:
        give_way(team)
