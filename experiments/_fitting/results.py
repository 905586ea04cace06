"""What every fit gives: estimates with intervals, and what to beware of."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1


@dataclass(frozen=True)
class Estimate:
    """A value and its confidence interval.

    `value` is NaN where the data do not identify it, an end of the interval is infinite where
    they set no limit, and `note` then says so in words.
    """

    value: float
    low: float
    high: float
    note: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit(ABC):
    """The `estimates` of a fit, by name. One that belongs to a group is "name[group]".

    `warnings` are reasons to doubt the numbers; `notes` tell what was done, rows left out too.
    """

    estimates: dict[str, Estimate]
    confidence: float
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = field(default=(), repr=False)

    @abstractmethod
    def plot(self) -> "Figure":
        """Draw the data, the fit and the residuals."""

    def to_dict(self) -> dict[str, Any]:
        """Everything in it, ready for JSON: a number that is not finite becomes None."""
        kept = (each.name for each in fields(self) if each.metadata.get("json", True))
        return {"format": FORMAT} | {name: for_json(getattr(self, name)) for name in kept}


def for_json(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        value = value.to_dict("records")
    elif isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    elif is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, Mapping):
        return {key: for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [for_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def in_group(name: str, group: str) -> str:
    return f"{name}[{group}]" if group else name


def about(group: str, sentence: str) -> str:
    return f"{group}: {sentence}" if group else sentence


def doubts(estimates: Mapping[str, Estimate]) -> list[str]:
    """A warning for each note, with the estimates that it is on."""
    names: dict[str, list[str]] = {}
    for name, estimate in estimates.items():
        names.setdefault(estimate.note, []).append(name)
    return [f"{', '.join(named)}: {note}." for note, named in names.items() if note]
