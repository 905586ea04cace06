"""A program: the operations of one step, in order, and the rows that they work on."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, Flag, auto
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm._arrays import Floats, Integers
from abm._compiled import arithmetic
from abm._compiled.layout import BLOCK, Layout, aligned_zeros
from abm._compiled.operation import Operation

# The most steps that a machine takes in one run.
TURNS = 1024


class Varies(Flag):
    """How a row's contents vary, which decides how often what is derived from it is worked out."""

    NEVER = 0
    IN_SPACE = auto()
    IN_TIME = auto()
    ALWAYS = IN_SPACE | IN_TIME


class Storage(Enum):
    """Where in its array a block finds a slot."""

    SHARED = auto()  # every block at the start
    MAP = auto()  # each block at its own cells
    TALLY = auto()  # each block at its own item
    SCRATCH = auto()  # each thread in a row of its own, or in a map if it must outlast a pass


@dataclass(eq=False, slots=True)
class Slot:
    """An array that operations are given a pointer into."""

    storage: Storage
    varies: Varies
    array: NDArray[Any] | None = None

    def shifted(self, cells: int) -> "Shifted":
        return Shifted(self, cells)


@dataclass(eq=False, slots=True)
class Shifted:
    """A map as seen from some cells further on. The pass must not also write to that map."""

    slot: Slot
    cells: int


@dataclass(eq=False, slots=True)
class Handle:
    """The address of a map as a word, so that an operation can exchange it for another's."""

    slot: Slot


Operand = Slot | Shifted | Handle
Instruction = tuple[Operation, tuple[Operand, ...]]


@dataclass
class Pass:
    """Operations that run on every block, perhaps in parallel, or else just once."""

    on_every_block: bool
    instructions: list[Instruction] = field(default_factory=list)


@dataclass(frozen=True)
class Callback:
    """A Python function between passes. It is given the step, and the map of each slot."""

    function: Callable[..., None]
    slots: tuple[Slot, ...]


class Program:
    """Collects the operations of a step."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.setup = (Pass(False), Pass(True))
        self._opening, self._closing = Pass(False), Pass(False)
        self._body: list[Pass | Callback] = []
        self.schedules: list[tuple[Floats, Callable[[Integers], Floats]]] = []
        self.records: dict[str, Slot] = {}
        self.alarms: list[tuple[Slot, Callable[[int], str] | None]] = []
        self._constants: dict[float, Slot] = {}
        self._blocks = self.words(layout.blocks)
        self.last_turn = self.words(0)
        """A word: the turn on which a run of the machine will end, unless an alarm rings."""

    @property
    def passes(self) -> list[Pass | Callback]:
        passes = (self._opening, *self._body, self._closing)
        return [item for item in passes if isinstance(item, Callback) or item.instructions]

    # Slots

    def constant(self, value: float) -> Slot:
        if value not in self._constants:
            self._constants[value] = Slot(Storage.SHARED, Varies.NEVER, _filled_row(value))
        return self._constants[value]

    def fixed_map(self, flat: NDArray[Any]) -> Slot:
        """A flat array of the layout that no step changes."""
        return Slot(Storage.MAP, Varies.IN_SPACE, flat)

    def state(self, flat: NDArray[Any] | None = None) -> Slot:
        """A flat array of the layout that lasts from step to step."""
        return Slot(Storage.MAP, Varies.ALWAYS, self.layout.flat() if flat is None else flat)

    def table(self, array: NDArray[Any]) -> Slot:
        """Any contiguous array, which every block sees whole."""
        assert array.flags.c_contiguous
        return Slot(Storage.SHARED, Varies.NEVER, array)

    def words(self, *numbers: int) -> Slot:
        return self.table(np.array(numbers, dtype=np.int64))

    def scratch(self) -> Slot:
        """A row that holds nothing until an operation of this step writes to it."""
        return Slot(Storage.SCRATCH, Varies.ALWAYS)

    def tally(self) -> Slot:
        """One number for each block, which its operation writes as item 0."""
        return Slot(Storage.TALLY, Varies.ALWAYS, np.zeros(self.layout.blocks))

    def scheduled(self, values: Callable[[Integers], Floats]) -> Slot:
        """A row that is the same on every cell, and takes `values(steps)` step by step."""
        table = np.zeros(TURNS)
        self.schedules.append((table, values))
        row = Slot(Storage.SHARED, Varies.IN_TIME, aligned_zeros(BLOCK))
        self._opening.instructions.append((arithmetic.fill_from_table, (row, self.table(table))))
        return row

    def alarm(self, message: Callable[[int], str] | None = None) -> Slot:
        """A word that stops the machine after the step in which it is set to other than 0.

        With a `message`, which is made from that word, the step has failed.
        """
        slot = self.words(0)
        self.alarms.append((slot, message))
        return slot

    # Operations

    def each(self, operation: Operation, *operands: Operand) -> None:
        """Run an operation on every block."""
        self._current(on_every_block=True).instructions.append((operation, operands))

    def once(self, operation: Operation, *operands: Operand) -> None:
        """Run an operation once, when every block is done with all before it."""
        self._current(on_every_block=False).instructions.append((operation, operands))

    def finally_(self, operation: Operation, *operands: Operand) -> None:
        """Run an operation once at the end of the step, after the records made so far."""
        self._closing.instructions.append((operation, operands))

    def wait(self) -> None:
        """Let every block finish before the next operation starts on any."""
        self._body.append(Pass(True))

    def call(self, function: Callable[..., None], *slots: Slot) -> None:
        """Call `function(step, *maps)`, with writable views of maps, states or scratch rows."""
        self._body.append(Callback(function, slots))

    def derive(self, operation: Operation, *inputs: Slot) -> Slot:
        """The row that `operation` writes, as its first argument, from `inputs` alone.

        It is worked out as seldom as they allow: once for all, once a step, or block by block.
        """
        varies = Varies.NEVER
        for slot in inputs:
            if slot.varies is not Varies.NEVER and slot.varies is not varies:  # `|` is slow
                varies |= slot.varies
        if varies is Varies.ALWAYS:
            out, where = self.scratch(), self._current(on_every_block=True)
        elif varies is Varies.IN_SPACE:
            out, where = self.fixed_map(self.layout.flat()), self.setup[1]
        else:
            out = Slot(Storage.SHARED, varies, aligned_zeros(BLOCK))
            where = self._opening if varies else self.setup[0]
        where.instructions.append((operation, (out, *inputs)))
        return out

    def sum_of(self, rows: list[Slot]) -> Slot:
        """The sum of some rows. Where there is only one, it is that row itself, not a copy."""
        total = rows[0] if rows else self.constant(0.0)
        for row in rows[1:]:
            total = self.derive(arithmetic.add, total, row)
        return total

    def everywhere(self, tally: Slot) -> Slot:
        """A row that holds the sum of a tally over all blocks, on every cell."""
        row = Slot(Storage.SHARED, Varies.ALWAYS, aligned_zeros(BLOCK))
        self.once(arithmetic.fill_from_tally, row, tally, self._blocks)
        return row

    def record(self, name: str, tally: Slot, times: Slot | None = None) -> None:
        """Add a tally's sum to the step's record `name`; `times` must be the same on every cell."""
        self.finally_(
            arithmetic.record_sum,
            self._record(name),
            tally,
            self._blocks,
            times or self.constant(1.0),
        )

    def record_greatest(self, name: str, tally: Slot) -> None:
        """Keep a tally's greatest item, if it is above the step's record `name`."""
        self.finally_(arithmetic.record_greatest, self._record(name), tally, self._blocks)

    def record_products(self, name: str, a: Slot, b: Slot) -> None:
        """Add the sum of a·b over all cells to the step's record `name`."""
        tally = self.tally()
        self.each(arithmetic.tally_products, tally, a, b)
        self.record(name, tally)

    def _record(self, name: str) -> Slot:
        if name not in self.records:
            self.records[name] = self.table(np.zeros(TURNS))
        return self.records[name]

    def _current(self, *, on_every_block: bool) -> Pass:
        last = self._body[-1] if self._body else None
        if not isinstance(last, Pass) or last.on_every_block != on_every_block:
            last = Pass(on_every_block)
            self._body.append(last)
        return last


@lru_cache(maxsize=256)
def _filled_row(value: float) -> Floats:
    """Nothing writes to a constant, so programs can share it."""
    row = aligned_zeros(BLOCK)
    row[:] = value
    return row
