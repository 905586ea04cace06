"""Trials with their functional responses."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from viz._fits.parts import draw_residuals, one_line, panel_pairs
from viz._style import INK, PALETTE, tidy


def response_figure(fitted: pd.DataFrame, curves: pd.DataFrame, *, parasitism: bool) -> Figure:
    """`curves` has each group's models in order of rank. The residuals are those of the best."""
    groups = fitted.groupby("group", sort=False)
    figure, pairs = panel_pairs(
        groups.ngroups, "Parasitism" if parasitism else "Functional response"
    )
    colors = dict(zip(sorted(set(curves["model"])), PALETTE, strict=False))
    offered, taken = ("Hosts", "parasitized") if parasitism else ("Prey", "eaten")
    for (group, trials), (above, below) in zip(groups, pairs, strict=False):
        lines = curves[curves["group"] == group]
        if trials["effort"].nunique() == 1:
            x, labels = trials["density"], (f"{offered} offered", f"{offered} {taken}")
            above.plot(x, trials["observed"], "o", color=INK, markersize=4, alpha=0.6, zorder=3)
            _draw_curves(above, lines, colors)
        else:  # no one curve passes through trials that differ in enemies or duration
            x, labels = trials["effort"], ("Enemies × duration", f"Share {taken}")
            best = lines["model"].iloc[0]
            seen, model = (trials[name] / trials["density"] for name in ("observed", "fitted"))
            above.plot(x, seen, "o", color=INK, markersize=4, alpha=0.6, label="trials")
            above.plot(x, model, "_", color=colors[best], markersize=10, mew=2, label=best)
        above.set_xlim(left=0)
        above.set_ylim(bottom=0)
        above.legend(frameon=False, fontsize=8)
        tidy(above, y=labels[1], title=one_line(group))
        draw_residuals(below, x, trials["residual"], label=labels[0])
    return figure


def _draw_curves(axes: Axes, lines: pd.DataFrame, colors: dict[str, str]) -> None:
    for rank, (model, line) in enumerate(lines.groupby("model", sort=False)):
        axes.plot(
            line["density"],
            line["fitted"],
            "--" if rank else "-",
            color=colors[str(model)],
            linewidth=1 if rank else 2,
            label=f"{model} (best)" if not rank and lines["model"].nunique() > 1 else model,
        )
