"""Holding draws against a law of SciPy's."""

import numpy as np
from scipy import stats

# The chance that one check fails though the code is right. With under 1,000, under 1 in 1,000.
FALSE_ALARM = 1e-6


def fit(draws, law):
    """The p-value of χ², on up to 60 classes that reach far into both tails."""
    draws = np.ravel(draws)
    assert (draws == np.floor(draws)).all()
    low, high = law.support()
    assert low <= draws.min() <= draws.max() <= high
    edges = np.unique(np.floor(law.mean() + law.std() * np.linspace(-4.5, 4.5, 60)))
    below = law.cdf(edges)
    edges = edges[(below * draws.size >= 20) & ((1 - below) * draws.size >= 20)]
    assert edges.size, "too few draws to tell anything"
    expected = np.diff([0, *law.cdf(edges), 1]) * draws.size
    observed = np.bincount(np.searchsorted(edges, draws), minlength=edges.size + 1)
    return stats.chisquare(observed, expected).pvalue


def assert_follows(draws, law):
    assert fit(draws, law) > FALSE_ALARM


def assert_mean(draws, expected):
    assert stats.ttest_1samp(np.ravel(draws), expected).pvalue > FALSE_ALARM
