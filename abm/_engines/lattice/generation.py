"""The program of one step: each stage's process, in the order of the stages."""

from collections.abc import Callable, Mapping

from abm._engines.lattice.census import take_census
from abm._engines.lattice.controls import apply_controls
from abm._engines.lattice.dispersal.moves import disperse
from abm._engines.lattice.growth import compete
from abm._engines.lattice.parasitism import parasitize
from abm._engines.lattice.reproduction import reproduce
from abm._engines.lattice.workshop import Workshop
from abm._errors import InputError
from meanfield import Stage

_PROCESSES: dict[Stage, Callable[[Workshop], None]] = {
    Stage.DISPERSAL: disperse,
    Stage.COMPETITION: compete,
    Stage.PARASITISM: parasitize,
    Stage.REPRODUCTION: reproduce,
    Stage.CENSUS: take_census,
}


def build_step(shop: Workshop, pauses: Mapping[Stage, Callable[[int], None]]) -> None:
    if shop.plan.scenario.time == "continuous":
        raise InputError('time: "continuous" needs engine = "meanfield".')
    for stage in Stage:
        if stage in _PROCESSES:
            _PROCESSES[stage](shop)
        else:
            apply_controls(shop, stage)
        if stage in pauses:
            shop.program.call(pauses[stage])
