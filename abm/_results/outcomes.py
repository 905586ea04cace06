"""The outcomes of a run. This is their one definition."""

import math

import numpy as np

from abm._arrays import Floats, Mask
from abm._engines.totals import Census, Total, pulses_key
from abm._schema.names import resistance_column
from abm._schema.settings import Settings

Outcomes = dict[str, float]
"""NaN stands for an outcome that does not apply, or an event that did not happen."""

MEANINGS = {
    "mean_pest": "Mean density of all hosts on the crop.",
    "peak_pest": "The highest that this mean came to at any census.",
    "worst_patch": "The highest density of hosts in any patch of crop at any census.",
    "above_injury": "Mean share of the crop above the injury level.",
    "first_injury": "The first step at which any of the crop was above the injury level.",
    "treatments": "Area treated by all controls, as a multiple of the crop's area.",
    "released": "Parasitoids and sterile insects released, per unit area of crop.",
    "cost": "Money spent on controls, per unit area of crop.",
    "loss": "Value lost to the pest, per unit area of crop.",
    "net_return": "Crop value less loss and cost, per unit area of crop.",
    "treatments_CONTROL": "As treatments, for one control.",
    "final_SPECIES": "The species' mean density at the last census.",
    "died_out_SPECIES": "1 if it was absent at the last census, and otherwise 0.",
    "extinction_step_SPECIES": "The step from which it stayed absent.",
    "resistance_step_HOST": "The first step at which the resistance allele was at one half or "
    "more.",
}


def outcomes_of(census: Census, scenario: Settings) -> Outcomes:
    """Measured over the censuses after the burn-in; extinction and resistance, over all."""
    first = scenario.output.burn_in + 1
    after = {name: column[first:] for name, column in census.items()}
    nothing = np.full_like(after[Total.WORST_PATCH], np.nan)
    pests = after.get(
        Total.PEST_ON_CROP, sum((after[host] for host in scenario.hosts), np.zeros_like(nothing))
    )
    injured = after.get(Total.INJURED, nothing)
    treatments = {
        f"treatments_{name}": _total(after[pulses_key(name)]) for name in scenario.controls
    }
    cost, loss = _total(after[Total.SPENT]), _total(after.get(Total.LOSS, nothing))
    outcomes = {
        "mean_pest": _mean(pests),
        "peak_pest": float(pests.max()) if pests.size else math.nan,
        "worst_patch": float(after[Total.WORST_PATCH].max()) if pests.size else math.nan,
        "above_injury": _mean(injured),
        "first_injury": first + _first(injured > 0),
        "treatments": float(sum(treatments.values())),
        "released": _total(after[Total.RELEASED]) if scenario.controls else 0.0,
        "cost": cost,
        "loss": loss if scenario.economics else math.nan,
        "net_return": _total(after[Total.CROP_VALUE]) - loss - cost
        if scenario.economics
        else math.nan,
        **treatments,
    }
    for name in scenario.species:
        gone = census[name][-1] == 0
        present = np.flatnonzero(census[name])
        outcomes[f"final_{name}"] = float(census[name][-1])
        outcomes[f"died_out_{name}"] = float(gone)
        outcomes[f"extinction_step_{name}"] = (
            float(present.max(initial=-1) + 1) if gone else math.nan
        )
    for name, host in scenario.hosts.items():
        if host.resistance:
            outcomes[f"resistance_step_{name}"] = _first(census[resistance_column(name)] >= 0.5)
    return outcomes


def _total(column: Floats) -> float:
    return float(column.sum())


def _mean(column: Floats) -> float:
    return _total(column) / column.size if column.size else math.nan


def _first(happened: Mask) -> float:
    return float(happened.argmax()) if happened.any() else math.nan
