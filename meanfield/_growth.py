"""How hosts multiply and compete. H is their density, and g the offspring of each."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meanfield._values import Value


class Growth(ABC):
    """A growth model. Subclass it to study one of your own.

    In the formulas, H is the density and K is `capacity`. λ is `factor`; give that, or `rate`
    r = ln λ.
    """

    @abstractmethod
    def offspring(self, density: Value) -> Value:
        """Offspring per host in one generation, g."""

    def per_capita(self, density: Value) -> Value:
        """Growth per host and unit of continuous time."""
        raise ValueError(f"{type(self).__name__} growth has no form in continuous time")

    @property
    def _habitable(self) -> Value:
        """Whether hosts can live here at all."""
        return True


@dataclass(frozen=True, kw_only=True)
class _Multiplying(Growth):
    """Without crowding, hosts multiply by λ = `factor`. Give that, or `rate` r = ln λ."""

    factor: Value | None = None
    rate: Value | None = None

    def __post_init__(self) -> None:
        if (self.factor is None) == (self.rate is None):
            raise ValueError(f"{type(self).__name__} needs one of factor and rate")

    @cached_property
    def _factor(self) -> Value:
        return self.factor if self.rate is None else np.exp(self.rate)

    @cached_property
    def _rate(self) -> Value:
        with np.errstate(divide="ignore"):
            return self.rate if self.factor is None else np.log(self.factor)


@dataclass(frozen=True, kw_only=True)
class _Crowded(_Multiplying):
    """Growth slows toward K = `capacity`. Where K = 0 there are no offspring."""

    capacity: Value

    @cached_property
    def _habitable(self) -> Value:
        return self.capacity > 0

    @cached_property
    def _uncrowded(self) -> Value:
        return self._factor * self._habitable

    @cached_property
    def _capacity(self) -> Value:
        return np.where(self._habitable, self.capacity, np.inf)[()]

    @cached_property
    def _strength(self) -> Value:
        """ln L, with L = max(λ, 1): crowding must not help a population that is shrinking."""
        return np.maximum(self._rate, 0.0)


class Exponential(_Multiplying):
    """g = λ. In continuous time, dH/dt = r·H."""

    def offspring(self, density: Value) -> Value:
        return self._factor

    def per_capita(self, density: Value) -> Value:
        return self._rate


class Logistic(_Crowded):
    """g = λ·max(0, 1 − H/K), which has no offspring at K and settles at K·(1 − 1/λ).

    In continuous time, dH/dt = r·H·(1 − H/K), which settles at K.
    """

    def offspring(self, density: Value) -> Value:
        return self._uncrowded * np.maximum(1 - density / self._capacity, 0.0)

    def per_capita(self, density: Value) -> Value:
        return self._rate * (1 - density / self._capacity)


class Ricker(_Crowded):
    """g = λ·L^(−H/K), with L = max(λ, 1)."""

    def offspring(self, density: Value) -> Value:
        return self._uncrowded * np.exp(-self._strength * density / self._capacity)


@dataclass(frozen=True, kw_only=True)
class Hassell(_Crowded):
    """g = λ / (1 + (L^(1/b) − 1)·H/K)^b, with L = max(λ, 1). b = 1 is Beverton–Holt."""

    exponent: Value = 1.0

    def offspring(self, density: Value) -> Value:
        # In logarithms, since L^(1/b) overflows for a small b.
        root = self._strength / self.exponent
        with np.errstate(divide="ignore"):
            crowding = root + np.log(-np.expm1(-root) * density / self._capacity)
        return self._uncrowded * np.exp(-self.exponent * np.logaddexp(0.0, crowding))


@dataclass(frozen=True, kw_only=True)
class ProutMcChesney(Growth):
    """g = ½·fecundity·survival·exp(−(fecundity_decline + survival_decline)·H)."""

    fecundity: Value
    survival: Value
    fecundity_decline: Value
    survival_decline: Value

    def offspring(self, density: Value) -> Value:
        decline = self.fecundity_decline + self.survival_decline
        return 0.5 * self.fecundity * self.survival * np.exp(-decline * density)
