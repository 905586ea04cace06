"""The crop at a census: its pests, its injury, and its loss of value·min(1, loss_per_host·H)."""

from abm._compiled import arithmetic
from abm._compiled.intrinsics import accumulate, greatest
from abm._compiled.operation import Block, Bytes, Row, operation
from abm._compiled.program import Slot
from abm._engines.lattice.workshop import Workshop
from abm._engines.totals import Total
from abm._plan import Part
from abm._schema.settings import Economics


def assess_crop(shop: Workshop, economics: Part[Economics], hosts: dict[str, Slot]) -> None:
    program = shop.program
    pests = program.sum_of(list(hosts.values()))
    price = economics.optional("crop_value")
    value = shop.row(price) if price else program.constant(0.0)
    is_crop = (value if price else program.constant(1.0), shop.patches)

    crop, on_crop, worst = program.tally(), program.tally(), program.tally()
    program.each(_survey, crop, on_crop, worst, pests, *is_crop)
    program.record(Total.CROP, crop)
    program.record(Total.PEST_ON_CROP, on_crop)
    program.record_greatest(Total.WORST_PATCH, worst)

    if levels := shop.plan.injury_levels():
        excesses = [
            program.derive(_excess, pests if name is None else hosts[name], shop.row(level))
            for name, level in levels
        ]
        program.each(_tally_injured, injured := program.tally(), program.sum_of(excesses), *is_crop)
        program.record(Total.INJURED, injured)

    damage = program.sum_of(
        [
            program.derive(
                arithmetic.multiply, shop.rate(economics, "loss_per_host", name), density
            )
            for name, density in hosts.items()
        ]
    )
    worth, loss = program.tally(), program.tally()
    program.each(_tally_loss, worth, loss, damage, value, shop.patches)
    duration = program.constant(shop.plan.scenario.step_length)
    program.record(Total.CROP_VALUE, worth, duration)
    program.record(Total.LOSS, loss, duration)


@operation
def _survey(
    block: Block, crop: Row, on_crop: Row, worst: Row, pests: Row, value: Row, patches: Bytes
) -> None:
    count = total = most = 0.0
    for i in range(block.size):
        share = 1.0 if (value[i] > 0) & (patches[i] != 0) else 0.0
        count = accumulate(count, share)
        total = accumulate(total, share * pests[i])
        most = greatest(most, share * pests[i])
    crop[0], on_crop[0], worst[0] = count, total, most


@operation
def _excess(block: Block, out: Row, density: Row, level: Row) -> None:
    for i in range(block.size):
        out[i] = max(density[i] - level[i], 0.0)


@operation
def _tally_injured(block: Block, tally: Row, excess: Row, value: Row, patches: Bytes) -> None:
    count = 0.0
    for i in range(block.size):
        injured = (excess[i] > 0) & (value[i] > 0) & (patches[i] != 0)
        count = accumulate(count, 1.0 if injured else 0.0)
    tally[0] = count


@operation
def _tally_loss(
    block: Block, worth: Row, loss: Row, damage: Row, value: Row, patches: Bytes
) -> None:
    whole = lost = 0.0
    for i in range(block.size):
        price = value[i]
        whole = accumulate(whole, price if patches[i] else 0.0)
        lost = accumulate(lost, price * min(damage[i], 1.0))
    worth[0], loss[0] = whole, lost
