"""Frequencies of counts with the two distributions, and variance against the mean."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from viz._fits.parts import MAX_PANELS, draw_residuals, one_line, panel_pairs, plain_log_ticks
from viz._style import BLUE, GRAY, INK, VERMILION, tidy


def counts_figure(
    groups: pd.DataFrame, frequencies: pd.DataFrame, values: Mapping[str, float]
) -> Figure:
    """`values` are the estimates by name. Residuals are Pearson's, for the better distribution."""
    has_laws = "taylor_slope" in values
    figure, pairs = panel_pairs(len(groups), "Counts per sample unit", extra_rows=int(has_laws))
    for row, (above, below) in zip(groups[:MAX_PANELS].to_dict("records"), pairs, strict=True):
        table = frequencies[frequencies["group"] == row["group"]]
        middle = table["count"] + (table["width"] - 1) / 2
        above.bar(
            middle, table["observed"], 0.85 * table["width"], color="#CCCCCC", label="observed"
        )
        above.plot(middle, table["poisson"], "s--", color=VERMILION, ms=3, lw=1, label="Poisson")
        above.plot(
            middle, table["negative_binomial"], "o-", color=BLUE, ms=3, label="negative binomial"
        )
        k = f"k = {row['k']:.3g}" if row["k"] > 0 else "no finite k"
        tidy(above, y="Sample units", title=f"{one_line(row['group'])}  ({k})".strip())
        expected = table["poisson" if row["best"] == "Poisson" else "negative_binomial"]
        residuals = (table["observed"] - expected) / np.sqrt(expected.clip(1e-9))
        draw_residuals(below, middle, residuals, label="Count (the last is that or more)")
        below.locator_params(axis="x", integer=True)
    pairs[0][0].legend(frameon=False, fontsize=8)
    if has_laws:
        grid = pairs[0][0].get_gridspec()
        assert grid is not None
        halves = grid[-1, :].subgridspec(1, 2)
        taylor, iwao = figure.add_subplot(halves[0]), figure.add_subplot(halves[1])
        _draw_laws(taylor, iwao, groups[groups["variance"] > 0], values)
    return figure


def _draw_laws(taylor: Axes, iwao: Axes, groups: pd.DataFrame, values: Mapping[str, float]) -> None:
    mean, variance = groups["mean"], groups["variance"]
    span = np.array([mean.min() / 1.1, mean.max() * 1.1])
    a, b = values["taylor_a"], values["taylor_slope"]
    alpha, beta = values["iwao_intercept"], values["iwao_slope"]
    for axes, seen, line in (
        (taylor, variance, a * span**b),
        (iwao, mean + variance / mean - 1, alpha + beta * span),
    ):
        axes.plot(span, span, ":", color=GRAY, label="Poisson")
        axes.plot(span, line, color=BLUE, label="fitted")
        axes.plot(mean, seen, "o", color=INK, markersize=4, alpha=0.7, label="groups")
    taylor.set(xscale="log", yscale="log")
    plain_log_ticks(taylor.xaxis)
    plain_log_ticks(taylor.yaxis)
    taylor.legend(frameon=False, fontsize=8)
    tidy(taylor, x="Mean", y="Variance", title=f"Taylor: a = {a:.3g}, slope {b:.3g}")
    tidy(iwao, x="Mean", y="Mean crowding", title=f"Iwao: intercept {alpha:.3g}, slope {beta:.3g}")
