"""The distribution of a count of insects in a sample unit."""

from typing import Any

from scipy import stats


def count_distribution(mean: float, aggregation: float | None) -> Any:
    """SciPy's negative binomial with this mean and k, or Poisson where there is no k."""
    if aggregation is None:
        return stats.poisson(mean)
    return stats.nbinom(aggregation, aggregation / (aggregation + mean))
