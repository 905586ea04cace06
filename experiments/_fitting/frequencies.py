"""Observed against expected frequencies of counts."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from experiments._fitting.negative_binomial import Sample
from experiments._statistics.counts import count_distribution

_MAX_CLASSES = 60
_LEAST_EXPECTED = 5


def frequency_table(sample: Sample, k: float) -> pd.DataFrame:
    """Frequencies in classes `width` counts wide. The last class takes the whole tail."""
    width = math.ceil((sample.counts[-1] + 1) / _MAX_CLASSES)
    starts = np.arange(0, sample.counts[-1] + 1, width)
    observed = np.bincount((sample.counts // width).astype(int), weights=sample.frequencies)

    def expected(aggregation: float | None) -> Any:
        tails = count_distribution(sample.mean, aggregation).sf(starts - 1)
        return sample.size * (tails - np.append(tails[1:], 0))

    return pd.DataFrame({"count": starts, "width": width, "observed": observed}).assign(
        poisson=expected(None), negative_binomial=expected(k if k > 0 else None)
    )


def goodness_of_fit(table: pd.DataFrame, column: str, estimated: int) -> float:
    """The p-value of Pearson's test, with classes joined until each expects five units."""
    classes = [np.zeros(2)]
    for row in table[["observed", column]].to_numpy():
        if classes[-1][1] >= _LEAST_EXPECTED:
            classes.append(np.zeros(2))
        classes[-1] += row
    if len(classes) > 1 and classes[-1][1] < _LEAST_EXPECTED:
        last = classes.pop()
        classes[-1] += last
    if len(classes) <= estimated + 1:
        return math.nan
    observed, expected = np.transpose(classes)
    return float(stats.chisquare(observed, expected, ddof=estimated).pvalue)
