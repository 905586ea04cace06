"""What a result is held against: numbers, bounds or words."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

_EXACT = 1e-6  # the relative error allowed against a closed form


class Target(ABC):
    """As text, it is what a table of claims prints."""

    @abstractmethod
    def met_by(self, ours: ArrayLike) -> bool:
        """NaN meets no target, and nor does an empty result."""

    @abstractmethod
    def show(self, ours: ArrayLike) -> str:
        """Our result, with enough digits to compare."""


class Near(Target):
    """Each number, `within` a share of itself."""

    def __init__(self, *numbers: float, within: float = _EXACT) -> None:
        self.numbers, self.within = numbers, within

    def met_by(self, ours: ArrayLike) -> bool:
        return _agree(ours, self.numbers, self.within * np.abs(self.numbers))

    def show(self, ours: ArrayLike) -> str:
        return _listed(ours, "{:.7g}".format if self.within <= _EXACT else _brief)

    def __str__(self) -> str:
        margin = f" ± {100 * self.within:g} %" if self.within > _EXACT else ""
        return _listed(self.numbers, "{:.7g}".format) + margin


class Digits(Target):
    """Each number, to the last digit with which it is written: `Digits("2.102", "0.7882")`."""

    def __init__(self, *written: str) -> None:
        self.written = written
        self.decimals = [-int(Decimal(number).as_tuple().exponent) for number in written]

    def met_by(self, ours: ArrayLike) -> bool:
        # A little over half a unit, since a number that ends in 5 may be rounded either way.
        margins = [0.51 * 10.0**-decimals for decimals in self.decimals]
        return _agree(ours, [float(number) for number in self.written], margins)

    def show(self, ours: ArrayLike) -> str:
        return _listed(ours, f"{{:.{max(self.decimals)}f}}".format)

    def __str__(self) -> str:
        return ", ".join(self.written)


class Between(Target):
    """Every number lies strictly between two bounds."""

    def __init__(self, low: float, high: float) -> None:
        self.low, self.high = low, high

    def met_by(self, ours: ArrayLike) -> bool:
        numbers = np.asarray(ours, dtype=float)
        return bool(numbers.size and ((self.low < numbers) & (numbers < self.high)).all())

    def show(self, ours: ArrayLike) -> str:
        return _listed(ours, _brief)

    def __str__(self) -> str:
        if self.high == np.inf:
            return f"above {self.low:g}"
        return f"below {self.high:g}" if self.low == -np.inf else f"{self.low:g} to {self.high:g}"


class Above(Between):
    """Every number is above a bound."""

    def __init__(self, low: float) -> None:
        super().__init__(low, np.inf)


class Below(Between):
    """Every number is below a bound."""

    def __init__(self, high: float) -> None:
        super().__init__(-np.inf, high)


class Words(Target):
    """Just these words, in this order."""

    def __init__(self, *words: str) -> None:
        self.words = words

    def met_by(self, ours: ArrayLike) -> bool:
        return tuple(np.ravel(ours)) == self.words

    def show(self, ours: ArrayLike) -> str:
        return ", ".join(map(str, np.ravel(ours)))

    def __str__(self) -> str:
        return ", ".join(self.words)


def _agree(ours: ArrayLike, numbers: Iterable[float], margins: ArrayLike) -> bool:
    found, wanted = np.asarray(ours, dtype=float).ravel(), np.array(list(numbers))
    return found.shape == wanted.shape and bool((np.abs(found - wanted) <= margins).all())


def _listed(numbers: ArrayLike, write: Callable[[float], str]) -> str:
    return ", ".join(map(write, np.asarray(numbers, dtype=float).ravel())) or "nothing"


def _brief(number: float) -> str:
    return f"{number:.0f}" if 100 <= abs(number) < 1e6 else f"{number:.3g}"
