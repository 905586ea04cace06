"""The program of one step: each stage's process, in the order of the stages."""

from collections.abc import Callable, Mapping

from abm._engines.lattice.census import take_census
from abm._engines.lattice.controls import apply_controls
from abm._engines.lattice.dispersal.moves import disperse
from abm._engines.lattice.growth import compete
from abm._engines.lattice.parasitism import parasitize
from abm._engines.lattice.reproduction import reproduce
from abm._engines.lattice.workshop import Workshop
from meanfield import Stage


def _pass_interval(shop: Workshop) -> None:
    # All operations that are imported get compiled, and few runs need these.
    from abm._engines.lattice.continuous.interval import pass_interval

    pass_interval(shop)


_PROCESSES: dict[str, dict[Stage, Callable[[Workshop], None]]] = {
    "generations": {
        Stage.DISPERSAL: disperse,
        Stage.COMPETITION: compete,
        Stage.PARASITISM: parasitize,
        Stage.REPRODUCTION: reproduce,
        Stage.CENSUS: take_census,
    },
    "continuous": {
        Stage.DISPERSAL: disperse,
        Stage.REPRODUCTION: _pass_interval,
        Stage.CENSUS: take_census,
    },
}


def build_step(shop: Workshop, pauses: Mapping[Stage, Callable[[int], None]]) -> None:
    processes = _PROCESSES[shop.plan.scenario.time]
    for stage in Stage:
        if stage in processes:
            processes[stage](shop)
        else:
            apply_controls(shop, stage)
        if stage in pauses:
            shop.program.call(pauses[stage])
