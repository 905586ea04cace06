"""Results as figures, animations and reports."""

from typing import TYPE_CHECKING

from abm._lazy import lazy_exports

if TYPE_CHECKING:
    from viz._animation import animate
    from viz._app.component import App
    from viz._overview import overview
    from viz._theory.analysis import analysis_figures
    from viz._theory.diagrams import bifurcation_diagram, stability_diagram
    from viz._theory.portraits import cobweb_diagram, phase_portrait, time_course

__all__ = [
    "App",
    "analysis_figures",
    "animate",
    "bifurcation_diagram",
    "cobweb_diagram",
    "overview",
    "phase_portrait",
    "stability_diagram",
    "time_course",
]

__getattr__, __dir__ = lazy_exports(__name__)
