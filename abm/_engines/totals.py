"""What an engine reports of each step, and the census that is made from it."""

from enum import StrEnum

import numpy as np

from abm._arrays import Floats
from abm._plan import Plan
from abm._schema.names import resistance_column, treated_column

Totals = dict[str, Floats]
"""Sums over patches, with an item for each step. One that is left out is 0.

The keys are each species (its density), `treated_column` (patches treated), `pulses_key`,
`resistance_column` (the density of R alleles, halved) and the members of `Total`.
"""

Census = dict[str, Floats]
"""The columns of the series, with an item for each step. A leading _ marks a private one."""


class Total(StrEnum):
    """The totals that are not named after a species or a control."""

    TREATED = "treated"  # patches on which any control acted
    RELEASED = "released"
    COST = "cost"
    SPENT = "_spent"  # the census keeps the cost under this name too, with or without [economics]
    LOSS = "loss"
    INJURED = "above_injury"  # patches of crop
    PEST_ON_CROP = "pest_on_crop"  # only with [economics]
    CROP = "_crop"  # patches of crop; only with [economics]
    CROP_VALUE = "_crop_value"
    # These two are the greatest in any patch, not sums.
    WORST_PATCH = "worst_patch"  # of all hosts together, on the crop
    DENSEST = "_densest"  # of any species


def pulses_key(control: str) -> str:
    """How often a control acted, where that can be more than once in a patch and step."""
    return f"_pulses_{control}"


def census_from(totals: Totals, plan: Plan) -> Census:
    scenario, patches = plan.scenario, plan.landscape.size
    nothing = np.zeros_like(totals[Total.DENSEST])
    crop = _divisor(totals[Total.CROP]) if Total.CROP in totals else patches

    def on_crop(key: str) -> Floats:
        return totals.get(key, nothing) / crop

    shares = (*scenario.species, Total.TREATED.value, *map(treated_column, scenario.controls))
    census = {key: totals.get(key, nothing) / patches for key in shares}
    if scenario.economics:
        known = scenario.injury_level is not None
        census[Total.INJURED.value] = on_crop(Total.INJURED) if known else nothing + np.nan
        census |= {key.value: on_crop(key) for key in (Total.COST, Total.LOSS)}
    for name, host in scenario.hosts.items():
        if host.resistance:
            census[resistance_column(name)] = np.minimum(
                totals[resistance_column(name)] / _divisor(totals[name]), 1
            )
    if scenario.economics:
        census[Total.PEST_ON_CROP.value] = on_crop(Total.PEST_ON_CROP)
        census[Total.CROP_VALUE.value] = on_crop(Total.CROP_VALUE)
    census[Total.WORST_PATCH.value] = totals[Total.WORST_PATCH]
    if scenario.controls:
        census[Total.RELEASED.value] = on_crop(Total.RELEASED)
    for name in scenario.controls:
        key = pulses_key(name)
        census[key] = on_crop(key if key in totals else treated_column(name))
    census[Total.SPENT.value] = on_crop(Total.COST)
    census[Total.DENSEST.value] = totals[Total.DENSEST]
    return census


def _divisor(whole: Floats) -> Floats:
    """NaN where there is no whole to take a part of."""
    return np.where(whole > 0, whole, np.nan)
