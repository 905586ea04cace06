"""Many runs, and what is learned from them."""

from typing import TYPE_CHECKING

from abm._lazy import lazy_exports

if TYPE_CHECKING:
    from experiments._fitting.counts import CountsFit, fit_counts
    from experiments._fitting.proportions import ProportionsFit, fit_proportions
    from experiments._fitting.response import ResponseFit, fit_response
    from experiments._fitting.results import Estimate, Fit
    from experiments._fitting.series.fit import SeriesFit, fit_series
    from experiments._scouting.plan import SamplingPlan, sampling_plan

__all__ = [
    "CountsFit",
    "Estimate",
    "Fit",
    "ProportionsFit",
    "ResponseFit",
    "SamplingPlan",
    "SeriesFit",
    "fit_counts",
    "fit_proportions",
    "fit_response",
    "fit_series",
    "sampling_plan",
]

__getattr__, __dir__ = lazy_exports(__name__)
