"""What the figures of all fits share."""

import math

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from numpy.typing import ArrayLike

from viz._style import GRAY, INK, new_figure, tidy

MAX_PANELS = 12
_COLUMNS = 4


def panel_pairs(
    count: int, title: str, *, extra_rows: int = 0
) -> tuple[Figure, list[tuple[Axes, Axes]]]:
    """For each of `count` groups, axes for its data above smaller ones for its residuals."""
    if count > MAX_PANELS:
        title = f"{title} (the first {MAX_PANELS} of {count} groups)"
    count = min(count, MAX_PANELS)
    columns = min(count, _COLUMNS)
    rows = math.ceil(count / columns)
    figure = new_figure(max(6.5, 3.6 * columns), 4.4 * rows + 3.2 * extra_rows + 0.5, title)
    grid = figure.add_gridspec(
        2 * rows + extra_rows, columns, height_ratios=[3, 1] * rows + [3] * extra_rows
    )
    pairs = []
    for index in range(count):
        row, column = divmod(index, columns)
        above = figure.add_subplot(grid[2 * row, column])
        above.tick_params(labelbottom=False)
        pairs.append((above, figure.add_subplot(grid[2 * row + 1, column], sharex=above)))
    return figure, pairs


def draw_residuals(axes: Axes, x: ArrayLike, residuals: ArrayLike, *, label: str) -> None:
    axes.axhline(0, color=GRAY, linewidth=0.8)
    axes.plot(x, residuals, "o", color=INK, markersize=3, alpha=0.7)
    reach = 1.1 * max(map(abs, axes.get_ylim()))
    axes.set_ylim(-reach, reach)
    tidy(axes, x=label, y="Residual")


def plain_log_ticks(axis: Axis) -> None:
    """Label a short log scale 2, 5, 10, and not 2 × 10⁰."""
    low, high = axis.get_view_interval()
    if high < 1000 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 8 * low else range(1, 10)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def one_line(label: object) -> str:
    return text if len(text := " ".join(str(label).split())) <= 40 else f"{text[:39]}…"
