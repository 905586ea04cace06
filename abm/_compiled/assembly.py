"""Laying a program out in memory as the words that the driver reads."""

from collections import Counter
from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm._compiled.layout import BLOCK, address_of, aligned_zeros
from abm._compiled.program import Callback, Handle, Pass, Program, Shifted, Slot, Storage

_WORD = 8


class Assembly:
    """The code of a program, and the arrays behind its slots, which it keeps alive."""

    def __init__(self, program: Program, threads: int) -> None:
        self._layout = program.layout
        passes = [*program.setup, *program.passes]
        uses = Counter(chain.from_iterable(map(_slots, passes)))
        for slot, count in uses.items():
            if slot.storage is Storage.SCRATCH and count > 1:
                slot.storage, slot.array = Storage.MAP, self._layout.flat()
            elif slot.storage is Storage.SCRATCH:
                slot.array = aligned_zeros(BLOCK * threads)

        # The driver looks at all alarms at once, so they lie side by side.
        self.alarms = np.zeros(len(program.alarms), dtype=np.int64)
        for i, (slot, _) in enumerate(program.alarms):
            slot.array = self.alarms[i:]

        # Place 0 holds the address of this list itself, for the handles.
        self._places = {slot: place for place, slot in enumerate(uses, start=1)}
        self.addresses = np.zeros(len(uses) + 1, dtype=np.int64)
        arrays = list(map(_array, uses))
        starts = list(map(address_of, arrays))
        self._arrays = dict(zip(starts, arrays, strict=True))
        self.addresses[:] = [address_of(self.addresses), *starts]

        self._operands = dict(zip(uses, map(self._located, uses, arrays), strict=True))
        self._shared = {slot for slot in uses if slot.storage is Storage.SHARED}
        words: list[int] = []
        self.spans: dict[int, tuple[int, int]] = {}
        """Where the code of each pass starts and ends, by the pass's `id`."""
        for item in passes:
            if isinstance(item, Pass):
                body = self._encoded(item)
                self.spans[id(item)] = span = len(words), len(words) + 2 + len(body)
                words += [item.on_every_block, span[1], *body]
        self.code = np.array(words, dtype=np.int64)

    def flat(self, slot: Slot) -> NDArray[Any]:
        """The array that a slot stands for now, after any exchanges."""
        if slot not in self._places:
            return _array(slot)
        return self._arrays[self.addresses.item(self._places[slot])]

    def _encoded(self, item: Pass) -> list[int]:
        words: list[int] = []
        for operation, operands in item.instructions:
            words += operation.address([each in self._shared for each in operands]), len(operands)
            for operand, dtype in zip(operands, operation.dtypes, strict=True):
                slot = operand if isinstance(operand, Slot) else operand.slot
                located, held = self._operands[slot]
                if isinstance(operand, Handle):
                    words += 0, self._places[slot] * _WORD, 0, 0
                    continue
                # A pointer of the wrong width would read past the end of its array.
                assert held == dtype, operation.function
                words += located
                if isinstance(operand, Shifted) and slot.storage is Storage.MAP:
                    words[-3] += operand.cells * held.itemsize
        return words

    def _located(self, slot: Slot, array: NDArray[Any]) -> tuple[tuple[int, ...], np.dtype[Any]]:
        """Its place, its offset, and how far it moves with each block and thread; and its type."""
        size, storage = array.itemsize, slot.storage
        if storage is Storage.SHARED:
            steps = 0, 0, 0
        elif storage is Storage.MAP:
            steps = self._layout.margin * size, BLOCK * size, 0
        else:
            steps = (0, size, 0) if storage is Storage.TALLY else (0, 0, BLOCK * size)
        return (self._places[slot], *steps), array.dtype


def _slots(item: Pass | Callback) -> Iterable[Slot]:
    """The slots that it uses. A callback's come twice, as Python sees only whole maps."""
    if isinstance(item, Callback):
        return item.slots * 2
    return {
        operand if isinstance(operand, Slot) else operand.slot: None
        for _, operands in item.instructions
        for operand in operands
    }


def _array(slot: Slot) -> NDArray[Any]:
    assert slot.array is not None
    return slot.array
