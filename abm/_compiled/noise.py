"""Random numbers keyed by stream, step and cell, and so the same on any number of threads.

Each cell has a SplitMix64 sequence of its own, which starts from a hash of those three.
"""

import math

import numpy as np

from abm._arrays import Floats
from abm._compiled.intrinsics import from_bits, inline, shift_right, wrapping_add, wrapping_multiply
from abm._compiled.layout import Layout
from abm._compiled.machine import Machine
from abm._compiled.operation import Block, Row, Words, operation
from abm._compiled.program import Program, Slot
from abm._compiled.vector_math import log, sin
from abm._parameters.factors import Chance

# SplitMix64's constants, as signed words.
GOLDEN = 0x9E3779B97F4A7C15 - 2**64
_FIRST = 0xBF58476D1CE4E5B9 - 2**64
_SECOND = 0x94D049BB133111EB - 2**64


@inline
def mix(word: int) -> int:
    word = wrapping_multiply(word ^ shift_right(word, 30), _FIRST)
    word = wrapping_multiply(word ^ shift_right(word, 27), _SECOND)
    return word ^ shift_right(word, 31)


@inline
def branch(state: int, number: int) -> int:
    """The start of the sequence with this number, among those that stem from `state`."""
    return mix(wrapping_add(state, wrapping_multiply(number + 1, GOLDEN)))


@inline
def unit(word: int) -> float:
    """A random word as a number strictly between 0 and 1."""
    return from_bits(shift_right(word, 12) | 0x3FF0000000000000) - (1.0 - 2.0**-53)


@operation
def _uniform(block: Block, out: Row, key: Words, terms: Row) -> None:
    today = branch(key[0], block.step)
    location, scale, low, high = terms[0], terms[1], terms[2], terms[3]
    for i in range(block.size):
        out[i] = min(max(location + scale * unit(branch(today, block.start + i)), low), high)


@operation
def _normal(block: Block, out: Row, key: Words, terms: Row) -> None:
    """Box and Muller's method."""
    today = branch(key[0], block.step)
    location, scale, low, high = terms[0], terms[1], terms[2], terms[3]
    for i in range(block.size):
        word = branch(today, block.start + i)
        draw = math.sqrt(-2 * log(unit(word))) * sin(math.pi * (unit(branch(word, 0)) - 0.5))
        out[i] = min(max(location + scale * draw, low), high)


def draw(program: Program, chance: Chance, key: int, out: Slot) -> None:
    """Fill `out` with a fresh draw for each cell."""
    terms = program.table(
        np.array([chance.location, chance.scale, chance.low, chance.high], dtype=float)
    )
    program.each(_normal if chance.law == "normal" else _uniform, out, program.words(key), terms)


def draw_map(chance: Chance, key: int, shape: tuple[int, ...], step: int) -> Floats:
    """The draws that a program makes on one step, as a map."""
    program = Program(Layout(shape))
    out = program.state()
    draw(program, chance, key, out)
    machine = Machine(program, threads=1)
    machine.run(step, 1)
    return program.layout.view(machine.flat(out))
