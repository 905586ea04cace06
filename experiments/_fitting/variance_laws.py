"""How variance grows with the mean across samples: Taylor's power law and Iwao's regression."""

import numpy as np
from scipy import stats

from abm._arrays import Floats
from experiments._fitting.results import Estimate


def taylor(mean: Floats, variance: Floats, confidence: float) -> dict[str, Estimate]:
    """Fit ln variance = ln a + slope·ln mean."""
    log_a, slope = _line(np.log(mean), np.log(variance), confidence)
    with np.errstate(over="ignore"):  # means that barely differ leave it without a limit
        a = Estimate(*np.exp([log_a.value, log_a.low, log_a.high]).tolist())
    return {"taylor_slope": slope, "taylor_log_a": log_a, "taylor_a": a}


def iwao(mean: Floats, variance: Floats, confidence: float) -> dict[str, Estimate]:
    """Fit Lloyd's mean crowding, mean + variance/mean − 1, as intercept + slope·mean."""
    intercept, slope = _line(mean, mean + variance / mean - 1, confidence)
    return {"iwao_intercept": intercept, "iwao_slope": slope}


def _line(x: Floats, y: Floats, confidence: float) -> tuple[Estimate, Estimate]:
    line = stats.linregress(x, y)
    t = stats.t.ppf((1 + confidence) / 2, len(x) - 2)

    def estimate(value: float, error: float) -> Estimate:
        return Estimate(float(value), float(value - t * error), float(value + t * error))

    return estimate(line.intercept, line.intercept_stderr), estimate(line.slope, line.stderr)
