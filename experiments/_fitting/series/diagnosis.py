"""How well a scenario fits a census, and reasons to doubt the fit."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments._fitting.profile import Inference
from experiments._fitting.results import Estimate
from experiments._statistics.periodogram import dominant_period

_POOR = 0.5  # the share of variance explained


def summarize(fitted: pd.DataFrame, *, log: bool) -> pd.DataFrame:
    """For each species, the share of variance explained, and the period seen and fitted."""
    rows = []
    for name, series in fitted.groupby("species", sort=False):
        seen, model = series["observed"].to_numpy(), series["fitted"].to_numpy()
        misses = series["residual"].to_numpy() if log else seen - model
        spread = float(np.var(np.log(seen) if log else seen))
        rows.append(
            {
                "species": name,
                "observations": len(series),
                "r_squared": 1 - float(np.mean(misses**2)) / spread if spread else math.nan,
                "period": dominant_period(series["time"], seen),
                "fitted_period": dominant_period(series["time"], model),
            }
        )
    return pd.DataFrame(rows)


def unconfirmed(estimates: dict[str, Estimate]) -> dict[str, Estimate]:
    """The values of an optimum that one search alone found. Its intervals would be too sure."""
    note = "no second search reached this fit, so it has no interval; raise --starts or give ranges"
    return {key: Estimate(each.value, math.nan, math.nan, note) for key, each in estimates.items()}


def diagnose(found: Inference, summary: pd.DataFrame, correlation: float) -> Iterator[str]:
    if any(math.isnan(estimate.value) for estimate in found.estimates.values()):
        yield (
            "For a key without an estimate, the fitted scenario has the best value that the "
            "search met. Fix such keys from other evidence, and fit again."
        )
    has_intervals = any(not math.isnan(estimate.low) for estimate in found.estimates.values())
    for name, explained in zip(summary["species"], summary["r_squared"], strict=True):
        if explained < _POOR:
            verdict = (
                f"The fit explains {explained:.0%} of the variation in {name}."
                if explained >= 0
                else f"For {name}, the fit is worse than a level line: the share explained is "
                f"{explained:.2f}."
            )
            yield f"{verdict} Look at the figure: if the model is wrong, so are its numbers."
    if correlation:
        widened = " The intervals are widened for that, and may still be too narrow."
        yield (
            f"Successive residuals go together (r = {correlation:.2f}): the model misses "
            f"something.{widened if has_intervals else ''}"
        )
