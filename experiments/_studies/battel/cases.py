"""Hassell's four cases, with the paper's rates."""

from typing import Any

import meanfield as mf

START = [25, 10]
TITLES = {
    1: "Case 1: spray before parasitism",
    2: "Case 2: spray after, on healthy hosts",
    3: "Case 3: spray after, on all hosts",
    4: "Case 4: spray before, on parasitoids too",
}
HANDLING_TIMES = {1: 1.0, 2: 0.05, 3: 0.05, 4: 1.0}


def hassell(
    case: int, survival: Any = 0.8, *, crowded: bool = False, handling_time: float | None = None
) -> mf.Generations:
    """The model of Fig. 5, or if `crowded` of Fig. 8. `survival` may be an array.

    In those figures all adult parasitoids survive the spray, so case 4 is case 1.
    """
    growth = mf.Logistic(factor=4, capacity=200) if crowded else mf.Exponential(factor=2)
    attack = mf.Attack(rate=1, handling_time=handling_time or HANDLING_TIMES[case], aggregation=0.6)
    spray = mf.Control(
        timing="before-parasitism" if case in (1, 4) else "after-parasitism",
        host_survival=survival,
        parasitized_survival=survival if case == 3 else 1,
    )
    return mf.Generations(mf.Host(growth), mf.Parasitoid(attack), spray)
