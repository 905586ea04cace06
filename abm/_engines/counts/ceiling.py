"""The stop that comes before a patch overflows."""

from abm._compiled.operation import Block, Row, Words, operation
from abm._compiled.program import Program, Slot
from abm._headcount import COUNTS_LIMIT, COUNTS_MEND, MOST_INSECTS
from abm._schema.declaration import Address, dotted


def stop_if_too_many(program: Program, stock: Slot, stream: Address) -> None:
    """Fail the step if the event that drew on `stream` has left too many on a patch."""
    message = (
        f"{dotted(stream[:2])} puts more insects on one patch than {COUNTS_LIMIT}. "
        f"Limit their growth, {COUNTS_MEND}."
    )
    program.each(_cap, stock, program.alarm(lambda _: message))


@operation
def _cap(block: Block, stock: Row, alarm: Words) -> None:
    """The rest of the failed step still runs, and so must meet only numbers that it can take."""
    over = False
    for i in range(block.size):
        over |= stock[i] > MOST_INSECTS
    if over:
        alarm[0] = 1
        for i in range(block.size):
            stock[i] = min(stock[i], MOST_INSECTS)
