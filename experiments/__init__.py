"""Many runs, and what is learned from them."""

from typing import TYPE_CHECKING

from abm._lazy import lazy_exports

if TYPE_CHECKING:
    from experiments._compare import compare
    from experiments._compare.result import Comparison
    from experiments._fitting.counts import CountsFit, fit_counts
    from experiments._fitting.proportions import ProportionsFit, fit_proportions
    from experiments._fitting.response import ResponseFit, fit_response
    from experiments._fitting.results import Estimate, Fit
    from experiments._fitting.series.fit import SeriesFit, fit_series
    from experiments._optimize import optimize
    from experiments._optimize.result import Optimum
    from experiments._scouting.plan import SamplingPlan, sampling_plan
    from experiments._sensitivity import sensitivity
    from experiments._sensitivity.result import Sensitivity
    from experiments._studies.reproduction import Reproduction, reproduce
    from experiments._sweep import sweep
    from experiments._sweep.result import Sweep

__all__ = [
    "Comparison",
    "CountsFit",
    "Estimate",
    "Fit",
    "Optimum",
    "ProportionsFit",
    "Reproduction",
    "ResponseFit",
    "SamplingPlan",
    "Sensitivity",
    "SeriesFit",
    "Sweep",
    "compare",
    "fit_counts",
    "fit_proportions",
    "fit_response",
    "fit_series",
    "optimize",
    "reproduce",
    "sampling_plan",
    "sensitivity",
    "sweep",
]

__getattr__, __dir__ = lazy_exports(__name__)
