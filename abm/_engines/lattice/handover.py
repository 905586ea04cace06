"""Passing a built program from one replicate to the next.

On a small map, building it takes nearly as long as running it. It keeps nothing from step to step
but the stocks, so it serves again wherever no luck was built into it.
"""

from abm._engines.base import Engine
from abm._engines.lattice.engine import DensityEngine
from abm._schema.declaration import walk
from abm._schema.forms import Distribution
from abm._schema.settings import Settings


def can_hand_over(scenario: Settings) -> bool:
    """Whether chance enters nowhere but in the start."""
    return (
        (scenario.engine, scenario.time) == ("density", "generations")
        and all(control.scope != "field" for control in scenario.controls.values())
        and all(
            address[0] in ("hosts", "parasitoids") and address[2] == "initial"
            for address, section in walk(scenario)
            if isinstance(section, Distribution)
        )
    )


def hand_over(earlier: Engine, later: Engine) -> None:
    """Give `later`, which has not stepped, the program with which `earlier` ran to its end."""
    assert earlier.plan.scenario is later.plan.scenario
    if isinstance(earlier, DensityEngine) and isinstance(later, DensityEngine):
        for name, flats in earlier._flats().items():
            for flat, start in zip(flats, later._stocks[name], strict=True):
                flat[:] = start
        later._built, later._treated = earlier._built, earlier._treated
        later._treated[:] = 0
