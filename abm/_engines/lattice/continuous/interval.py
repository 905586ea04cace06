"""The interval between two censuses, as a process of the step."""

from functools import partial

from abm._engines.lattice.continuous.pulses import dose_rows
from abm._engines.lattice.continuous.rows import list_rows
from abm._engines.lattice.continuous.solver import TOO_FAST, solve
from abm._engines.lattice.continuous.web import describe
from abm._engines.lattice.treatments import record_pulses
from abm._engines.lattice.workshop import Workshop
from abm._plan import ControlPart
from meanfield._control import ON_CROSSING
from meanfield._impulses import MOST_PULSES

# The solver's steps in one interval. A patch has its share of the first, within the other two.
_STEPS_OF_A_MAP, _LEAST_STEPS, _MOST_STEPS = 200_000_000, 5_000, 500_000


def pass_interval(shop: Workshop) -> None:
    program, plan = shop.program, shop.plan
    controls = plan.controls_at(ON_CROSSING)
    times = [program.scratch() for _ in controls]
    words, terms = describe(shop, controls)
    rows = [*(population.stocks[0] for population in shop.populations), *terms]
    for control, count in zip(controls, times, strict=True):
        rows += dose_rows(shop, control, count)
    allowed = min(max(_STEPS_OF_A_MAP // plan.landscape.size, _LEAST_STEPS), _MOST_STEPS)
    program.each(
        solve,
        words,
        list_rows(program, rows),
        shop.patches,
        program.constant(plan.scenario.step_length),
        program.words(allowed),
        program.alarm(partial(_explain, controls, allowed)),
    )
    for control, count in zip(controls, times, strict=True):
        record_pulses(shop, control, count)


def _explain(controls: list[ControlPart], allowed: int, alarm: int) -> str:
    if alarm == TOO_FAST:
        return (
            f"the densities change too fast to be followed in {allowed:,} steps of the solver: the "
            "equations are stiff or explode. Check the rates and their units, or shorten "
            'step_length. For one well-mixed patch, engine = "meanfield" can follow stiff '
            "equations."
        )
    return (
        f'the control "{controls[alarm - 1].name}" pulses without end: over {MOST_PULSES:,} times '
        "in one patch. Lower its host_survival, so that each pulse takes the hosts well below its "
        "threshold, or shorten step_length."
    )
