"""Any number of rows as one operand: a list of their addresses for each block."""

from collections.abc import Callable

import numpy as np
from numba import types
from numba.extending import intrinsic

from abm._compiled.intrinsics import inline
from abm._compiled.layout import BLOCK
from abm._compiled.operation import Block, Row, Words, operation
from abm._compiled.program import Program, Slot

_ROW = types.CPointer(types.float64)

row_at: Callable[[int], Row] = intrinsic(
    lambda _, address: (
        _ROW(types.int64),
        lambda context, builder, _, given: builder.inttoptr(*given, context.get_value_type(_ROW)),
    )
)
_address_of: Callable[[Row], int] = intrinsic(
    lambda _, row: (
        types.int64(_ROW),
        lambda context, builder, _, given: builder.ptrtoint(
            *given, context.get_value_type(types.int64)
        ),
    )
)


def list_rows(program: Program, rows: list[Slot]) -> Slot:
    """The addresses of `rows`, block after block. They hold only within the current pass."""
    addresses = program.table(np.zeros(len(rows) * program.layout.blocks, dtype=np.int64))
    for place, row in enumerate(rows):
        program.each(_note, addresses, row, program.words(place, len(rows)))
    return addresses


@inline
def first_listed(block: Block, count: int) -> int:
    """Where this block's addresses start, among those of a list of `count` rows."""
    return block.start // BLOCK * count


@operation
def _note(block: Block, addresses: Words, row: Row, place: Words) -> None:
    addresses[first_listed(block, place[1]) + place[0]] = _address_of(row)
