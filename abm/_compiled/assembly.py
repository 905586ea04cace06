"""Laying a program out in memory as the words that the driver reads."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm._compiled.layout import BLOCK, address_of, aligned_zeros
from abm._compiled.program import Callback, Handle, Operand, Pass, Program, Shifted, Slot, Storage

_WORD = 8


class Assembly:
    """The code of a program, and the arrays behind its slots, which it keeps alive."""

    def __init__(self, program: Program, threads: int) -> None:
        self._layout = program.layout
        passes = [*program.setup, *program.passes]
        uses = Counter(slot for item in passes for slot in _slots(item))
        uses.update(slot for item in passes if isinstance(item, Callback) for slot in item.slots)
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
        starts = [address_of(_array(slot)) for slot in uses]
        self._arrays = dict(zip(starts, map(_array, uses), strict=True))
        self.addresses[:] = [address_of(self.addresses), *starts]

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
        return self._arrays[int(self.addresses[self._places[slot]])]

    def _encoded(self, item: Pass) -> list[int]:
        words = []
        for operation, operands in item.instructions:
            slots = [_slot(operand) for operand in operands]
            words += [
                operation.address([slot.storage is Storage.SHARED for slot in slots]),
                len(slots),
            ]
            for operand, slot, dtype in zip(operands, slots, operation.dtypes, strict=True):
                # A pointer of the wrong width would read past the end of its array.
                assert isinstance(operand, Handle) or _array(slot).dtype == dtype, (
                    operation.function
                )
                words += self._located(operand)
        return words

    def _located(self, operand: Operand) -> tuple[int, int, int, int]:
        slot = _slot(operand)
        place, size = self._places[slot], _array(slot).itemsize
        if isinstance(operand, Handle):
            return 0, place * _WORD, 0, 0
        match slot.storage:
            case Storage.MAP:
                shift = operand.cells if isinstance(operand, Shifted) else 0
                return place, (self._layout.margin + shift) * size, BLOCK * size, 0
            case Storage.TALLY:
                return place, 0, size, 0
            case Storage.SCRATCH:
                return place, 0, 0, BLOCK * size
            case Storage.SHARED:
                return place, 0, 0, 0


def _slot(operand: Operand) -> Slot:
    return operand if isinstance(operand, Slot) else operand.slot


def _slots(item: Pass | Callback) -> dict[Slot, None]:
    if isinstance(item, Callback):
        return dict.fromkeys(item.slots)
    return {_slot(operand): None for _, operands in item.instructions for operand in operands}


def _array(slot: Slot) -> NDArray[Any]:
    assert slot.array is not None
    return slot.array
