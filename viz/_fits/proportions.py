"""Proportions with their intervals and letters."""

import pandas as pd
from matplotlib.figure import Figure

from viz._fits.parts import one_line
from viz._style import BLUE, GRAY, INK, new_figure, plain, tidy


def proportions_figure(
    groups: pd.DataFrame, fitted: pd.DataFrame, confidence: float, significance: float
) -> Figure:
    figure = new_figure(8, 1.7 + 0.32 * len(groups), "Proportions")
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=[3, 1])
    places = list(range(len(groups)))
    row_places = fitted["group"].map(dict(zip(groups["group"], places, strict=True)))
    left.hlines(places, groups["low"], groups["high"], color=BLUE, linewidth=2)
    left.plot(groups["proportion"], places, "o", color=BLUE, clip_on=False)
    left.plot(fitted["observed"], row_places + 0.22, "|", color=INK, markersize=5, clip_on=False)
    beside = left.get_yaxis_transform()
    for place, letters in enumerate(groups["letters"]):
        left.text(1.02, place, letters, transform=beside, va="center", fontweight="bold")
    left.set_yticks(places, [plain(one_line(group)) for group in groups["group"]])
    left.set_ylim(len(groups) - 0.4, -0.6)
    left.set_xlim(0, min(1, left.get_xlim()[1]))
    tidy(
        left,
        x=f"Proportion, with its {100 * confidence:g} % interval; ticks are rows of data",
        title=f"Groups that share a letter do not differ (p ≥ {significance:g})",
    )
    right.axvline(0, color=GRAY, linewidth=0.8)
    right.plot(fitted["residual"], row_places, "o", color=INK, markersize=3, alpha=0.7)
    reach = 1.1 * max(2, fitted["residual"].abs().max())
    right.set_xlim(-reach, reach)
    tidy(right, x="Residual", title="One row a group" if len(fitted) == len(groups) else "")
    return figure
