"""Printing a fit, and writing its files."""

import json
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from abm._files.atomic import write_text
from experiments._cli.console import say

if TYPE_CHECKING:
    from experiments._cli.fitting.shared import Shared
    from experiments._fitting.results import Fit

RESULT, FIGURE, SCENARIO = "fit.json", "fit.png", "fitted.toml"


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
