"""Scenarios, the Mesa model that steps them, and their results."""

from typing import TYPE_CHECKING

from abm._lazy import lazy_exports

if TYPE_CHECKING:
    from abm._engines.agents.habitat import Patch
    from abm._engines.agents.insects import HostAgent, ParasitoidAgent
    from abm._errors import InputError, SimulationError
    from abm._files.tables import TableOptions
    from abm._growers.grower import Grower, Inspection
    from abm._model import IPMModel
    from abm._results.result import Result
    from abm._results.simulation import Interrupted, simulate
    from abm._scenario.presets import presets
    from abm._scenario.scenario import Scenario
    from abm._theory.analysis import Analysis, analyze
    from abm._theory.diagrams import bifurcation, stability_map

__all__ = [
    "Analysis",
    "Grower",
    "HostAgent",
    "IPMModel",
    "InputError",
    "Inspection",
    "Interrupted",
    "ParasitoidAgent",
    "Patch",
    "Result",
    "Scenario",
    "SimulationError",
    "TableOptions",
    "analyze",
    "bifurcation",
    "presets",
    "simulate",
    "stability_map",
]

__getattr__, __dir__ = lazy_exports(__name__)
