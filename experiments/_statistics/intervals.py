"""Means over replicates, with their 95 % intervals."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from abm._arrays import Floats, Integers
from abm._results.outcomes import is_yes_or_no

CONFIDENCE = 0.95
_TAIL = (1 - CONFIDENCE) / 2


@dataclass(frozen=True)
class Estimates:
    """An item for each row of some values. An interval is NaN where it cannot be known."""

    mean: Floats
    low: Floats
    high: Floats
    runs: Integers


def means(values: Floats) -> Estimates:
    """Student's interval. NaN is a run that is left out; a row with an infinity has no mean."""
    runs = np.count_nonzero(~np.isnan(values), axis=1)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        # Measured from one of the values, so that equal ones have exactly their value as mean.
        anchor = np.fmin.reduce(values, axis=1)
        offsets = values - anchor[:, None]
        shift = np.nansum(offsets, axis=1) / runs
        spread = np.sqrt(np.nansum((offsets - shift[:, None]) ** 2, axis=1) / (runs - 1))
        mean = np.where(np.isinf(values).any(axis=1), np.nan, anchor + shift)
        margin = stdtrit(runs - 1, 1 - _TAIL) * spread / np.sqrt(runs)
    return Estimates(mean, mean - margin, mean + margin, runs)


def chances(values: Floats) -> Estimates:
    """Clopper and Pearson's interval, for values that are 1 or 0."""
    runs, yes = np.count_nonzero(~np.isnan(values), axis=1), np.nansum(values, axis=1)
    no, unknown = runs - yes, np.where(runs > 1, 0, np.nan)
    low = np.where(yes > 0, betaincinv(np.maximum(yes, 1), no + 1, _TAIL), 0.0)
    high = np.where(no > 0, betaincinv(yes + 1, np.maximum(no, 1), 1 - _TAIL), 1.0)
    return Estimates(yes / np.where(runs, runs, np.nan), low + unknown, high + unknown, runs)


def estimates_of(outcome: str, values: Floats) -> Estimates:
    """An outcome's means, by the interval that suits it."""
    return chances(values) if is_yes_or_no(outcome) else possible(outcome, means(values))


def possible(outcome: str, found: Estimates) -> Estimates:
    """Cut intervals to what the outcome can be. The true mean is never in the part that goes."""
    least = -np.inf if outcome == "net_return" else 0.0
    most = 1.0 if outcome == "above_injury" or is_yes_or_no(outcome) else np.inf
    return replace(found, low=np.maximum(found.low, least), high=np.minimum(found.high, most))


def differences(values: Floats, others: Floats, *, yes_or_no: bool) -> Estimates:
    """`values` less `others`, replicate by replicate.

    Student's interval would be too sure of chances that differ in few pairs. They get Agresti
    and Min's, which adds half a pair to each of the four kinds.
    """
    with np.errstate(invalid="ignore"):
        gaps = np.where(np.isinf(values) | np.isinf(others), np.inf, values - others)
    found = means(gaps)
    if not yes_or_no:
        return found
    more, fewer = (np.count_nonzero(gaps == sign, axis=1) + 0.5 for sign in (1, -1))
    pairs = np.where(found.runs > 1, found.runs + 2, np.nan)
    middle = (more - fewer) / pairs
    margin = ndtri(1 - _TAIL) * np.sqrt(more + fewer - pairs * middle**2) / pairs
    low, high = np.clip([middle - margin, middle + margin], -1, 1)
    return Estimates(found.mean, low, high, found.runs)
