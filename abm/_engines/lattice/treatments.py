"""The account of what controls did: patches treated, insects released and money spent.

A control costs `cost` per area treated, plus `release_cost` for each insect released.
"""

from abm._compiled import arithmetic
from abm._compiled.intrinsics import accumulate
from abm._compiled.operation import Block, Bytes, Row, Words, operation
from abm._compiled.program import Slot, Varies
from abm._engines.lattice.workshop import Workshop
from abm._engines.totals import Total, pulses_key
from abm._plan import ControlPart
from abm._schema.names import treated_column


def record_treatment(shop: Workshop, control: ControlPart, acting: Slot, tally: Slot) -> None:
    """`acting` is 1 on the patches where the control acted, and `tally` its sum."""
    _note_patches(shop, control, acting, tally)
    _charge(shop, control, acting, tally)


def record_pulses(shop: Workshop, control: ControlPart, times: Slot) -> None:
    """`times` is how often the control acted on each patch. Each time is paid for."""
    program = shop.program
    program.each(_tally_pulses, patches := program.tally(), pulses := program.tally(), times)
    program.record(pulses_key(control.name), pulses)
    _note_patches(shop, control, times, patches)
    _charge(shop, control, times, pulses)


def _note_patches(shop: Workshop, control: ControlPart, times: Slot, patches: Slot) -> None:
    program = shop.program
    # One control's tally already counts its patches, so only its last marks are ever read.
    first_turn = program.last_turn if len(shop.plan.controls) == 1 else program.words(0)
    program.each(_mark, shop.treated, times, program.words(bool(shop.treatments)), first_turn)
    program.record(treated_column(control.name), patches)
    shop.treatments.append(patches)


def _charge(shop: Workshop, control: ControlPart, times: Slot, tally: Slot) -> None:
    program = shop.program
    amounts = [control.parameter("release", parasitoid.name) for parasitoid in shop.parasitoids]
    amounts += [control.parameter("sterile", host.name) for host in shop.hosts]
    released = program.sum_of([shop.row(amount) for amount in amounts if not amount.is_always(0)])
    insects = program.derive(arithmetic.multiply, released, shop.rate(control, "release_cost"))
    charges = {
        Total.RELEASED: released,
        Total.COST: program.sum_of([shop.rate(control, "cost"), insects]),
    }
    for name, charge in charges.items():
        if Varies.IN_SPACE in charge.varies:
            program.record_products(name, times, charge)
        else:
            program.record(name, tally, charge)


def count_treated(shop: Workshop) -> None:
    """The patches on which any control acted, each counted once."""
    if len(shop.treatments) == 1:
        shop.program.record(Total.TREATED, shop.treatments[0])
    elif shop.treatments:
        shop.program.each(_tally_marks, tally := shop.program.tally(), shop.treated)
        shop.program.record(Total.TREATED, tally)


@operation
def _mark(block: Block, treated: Bytes, times: Row, keep_earlier: Words, first_turn: Words) -> None:
    if block.turn < first_turn[0]:
        return
    if keep_earlier[0]:
        for i in range(block.size):
            treated[i] |= times[i] > 0
    else:
        for i in range(block.size):
            treated[i] = times[i] > 0


@operation
def _tally_marks(block: Block, tally: Row, treated: Bytes) -> None:
    count = 0
    for i in range(block.size):
        count += treated[i]
    tally[0] = count


@operation
def _tally_pulses(block: Block, patches: Row, pulses: Row, times: Row) -> None:
    count = total = 0.0
    for i in range(block.size):
        count = accumulate(count, min(times[i], 1.0))
        total = accumulate(total, times[i])
    patches[0], pulses[0] = count, total
