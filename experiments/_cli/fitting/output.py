"""Printing a fit, and writing its files."""

import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from abm._errors import InputError
from abm._files.atomic import write_text
from experiments._cli.console import say

if TYPE_CHECKING:
    import pandas as pd

    from experiments._cli.fitting.shared import Shared
    from experiments._fitting.results import Estimate, Fit

RESULT, FIGURE, SCENARIO = "fit.json", "fit.png", "fitted.toml"


def claim(folder: Path | None, names: Iterable[str], *, overwrite: bool) -> None:
    """Refuse, before any work, a folder that already holds these files or cannot hold them."""
    if folder is None:
        return
    if not overwrite and (held := [name for name in names if os.path.lexists(folder / name)]):
        raise InputError(
            f"{folder} already holds {', '.join(held)}. Choose another folder, or add --overwrite."
        )
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not (existing.is_dir() and os.access(existing, os.W_OK)):
        raise InputError(f"{folder}: results cannot be written here. Choose another folder.")


def deliver(fit: "Fit", shared: "Shared", *blocks: str) -> None:
    """Print the `blocks` of text or the JSON, then the warnings, and write the files."""
    document = as_json(fit.to_dict())
    for note in fit.notes:
        say(f"Note: {note}")
    print(document if shared.as_json else "\n\n".join(filter(None, blocks)), flush=True)
    warn(fit.warnings)
    if shared.out is None:
        say("For a figure of the data, the fit and the residuals, add --out DIR.")
        return
    from viz._style import save_figure

    shared.out.mkdir(parents=True, exist_ok=True)
    write_text(shared.out / RESULT, f"{document}\n")
    save_figure(fit.figure(), shared.out / FIGURE)
    say(f"Picture: {shared.out / FIGURE}")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}")


def as_json(document: Mapping[str, Any]) -> str:
    return json.dumps(document, indent=2, allow_nan=False)


def estimates_table(estimates: Mapping[str, "Estimate"], confidence: float) -> str:
    rows = [
        (
            name,
            digits(each.value, 6),
            interval(each.low, each.high),
            "see below" if each.note else "",
        )
        for name, each in estimates.items()
    ]
    return aligned([("", "estimate", f"{100 * confidence:g} % interval", ""), *rows])


def frame_table(frame: "pd.DataFrame", headings: Mapping[str, str]) -> str:
    """The columns named in `headings`, leaving out that of groups where there are none."""
    columns = [name for name in headings if name != "group" or frame[name].any()]
    rows = [
        [digits(value, 5) if isinstance(value, float) else str(value) for value in row.values()]
        for row in frame[columns].to_dict("records")
    ]
    return aligned([[headings[name] for name in columns], *rows])


def aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def digits(value: float, count: int) -> str:
    return "-" if math.isnan(value) else f"{value:.{count}g}"


def interval(low: float, high: float) -> str:
    return "-" if math.isnan(low) or math.isnan(high) else f"{low:.4g} to {high:.4g}"
