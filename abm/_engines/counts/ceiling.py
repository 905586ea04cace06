"""The most insects that a patch can hold, and the stop that comes before an overflow."""

from abm._arrays import Floats
from abm._compiled.operation import Block, Row, Words, operation
from abm._compiled.program import Program, Slot
from abm._errors import InputError
from abm._schema.declaration import Address, dotted
from abm._space.landscape import Landscape

MOST_INSECTS = 1e13
"""A whole block of such patches still adds up to less than 2⁵³, and so exactly."""

_LIMIT = f'the {MOST_INSECTS:g} that engine "counts" can hold'
_MEND = 'lower space.patch_area, or use engine = "density"'


def refuse_too_many(insects: Floats, landscape: Landscape) -> None:
    if (over := insects > MOST_INSECTS).any():
        raise InputError(
            f"makes {insects[over][0]:g} insects at {landscape.first(over)}, more than {_LIMIT}. "
            f"Lower it, {_MEND}."
        )


def stop_if_too_many(program: Program, stock: Slot, stream: Address) -> None:
    """Fail the step if the event that drew on `stream` has left too many on a patch."""
    message = (
        f"{dotted(stream[:2])} puts more insects on one patch than {_LIMIT}. "
        f"Limit their growth, {_MEND}."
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
