"""For figures that stand alone, or are drawn on axes that the caller gives."""

from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.figure import Figure

import meanfield
from viz._style import HOST_COLORS, PARASITOID_COLORS, new_figure


def canvas(axes: Axes | None, width: float, height: float) -> Axes:
    """The given axes, or those of a new figure of this size in inches."""
    return axes or new_figure(width, height).add_subplot()


def figure_of(axes: Axes) -> Figure:
    return axes.figure.figure  # A subfigure's figure is the whole; a figure's is itself.


def species_colors(model: meanfield.Model) -> dict[str, str]:
    hosts = zip(model.hosts, cycle(HOST_COLORS))
    enemies = zip(model.parasitoids, cycle(PARASITOID_COLORS))
    return {h.name: color for h, color in hosts} | {p.name: color for p, color in enemies}
