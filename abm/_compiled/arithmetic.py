"""Operations of plain arithmetic and bookkeeping."""

from abm._compiled.intrinsics import accumulate, inline
from abm._compiled.operation import Block, Rate, Row, Words, operation
from abm._compiled.vector_math import exp


@operation
def copy(block: Block, out: Row, a: Row) -> None:
    for i in range(block.size):
        out[i] = a[i]


@operation
def add(block: Block, out: Row, a: Row, b: Row) -> None:
    for i in range(block.size):
        out[i] = a[i] + b[i]


@operation
def subtract(block: Block, out: Row, a: Row, b: Row) -> None:
    for i in range(block.size):
        out[i] = a[i] - b[i]


@operation
def multiply(block: Block, out: Row, a: Rate, b: Row) -> None:
    for i in range(block.size):
        out[i] = a[i] * b[i]


@operation
def divide(block: Block, out: Row, a: Row, b: Row) -> None:
    """a / b, or 0 where b is 0."""
    for i in range(block.size):
        quotient = a[i] / b[i]
        out[i] = quotient if b[i] != 0 else 0.0


@operation
def exponentiate(block: Block, out: Row, a: Row) -> None:
    for i in range(block.size):
        out[i] = exp(a[i])


@operation
def clip(block: Block, out: Row, a: Row, low: Row, high: Row) -> None:
    for i in range(block.size):
        out[i] = min(max(a[i], low[i]), high[i])


@operation
def scale(block: Block, row: Row, factor: Rate) -> None:
    for i in range(block.size):
        row[i] *= factor[i]


@operation
def tally_products(block: Block, tally: Row, a: Row, b: Row) -> None:
    total = 0.0
    for i in range(block.size):
        total = accumulate(total, a[i] * b[i])
    tally[0] = total


@operation
def fill_from_table(block: Block, row: Row, table: Row) -> None:
    value = table[block.turn]
    for i in range(block.size):
        row[i] = value


@inline
def _sum_in_order(tally: Row, blocks: int) -> float:
    """The same bits whichever threads filled the tally, with Kahan's care for many blocks."""
    total = lost = 0.0
    for i in range(blocks):
        item = tally[i] - lost
        larger = total + item
        lost = (larger - total) - item
        total = larger
    return total


@operation
def fill_from_tally(block: Block, row: Row, tally: Row, blocks: Words) -> None:
    total = _sum_in_order(tally, blocks[0])
    for i in range(block.size):
        row[i] = total


@operation
def record_sum(block: Block, record: Row, tally: Row, blocks: Words, times: Row) -> None:
    record[block.turn] += times[0] * _sum_in_order(tally, blocks[0])


@operation
def record_greatest(block: Block, record: Row, tally: Row, blocks: Words) -> None:
    most = record[block.turn]
    for i in range(blocks[0]):
        most = max(most, tally[i])
    record[block.turn] = most


@operation
def exchange(block: Block, one: Words, other: Words) -> None:
    """Swap the arrays behind the handles of two maps."""
    one[0], other[0] = other[0], one[0]
