"""One number of a scenario, with its chance drawn: what an engine reads."""

import math
from dataclasses import dataclass, replace

import numpy as np

from abm._arrays import Floats, Integers, Mask
from abm._parameters.factors import Chance, DrawnEachStep, Timed
from abm._parameters.resolving import Recipe
from abm._parameters.streams import Streams
from abm._schema.declaration import Key


@dataclass(frozen=True)
class Noise:
    """A factor drawn anew for each patch and step."""

    chance: Chance
    key: int
    shape: tuple[int, ...]

    def at(self, step: int) -> Floats:
        # The compiled generator makes these, so that every engine sees the same draws.
        from abm._compiled.noise import draw_map

        return draw_map(self.chance, self.key, self.shape, step)


@dataclass(frozen=True, eq=False)
class Parameter:
    """fixed × each timed factor × each noise, clipped to [low, high]."""

    fixed: float | Floats
    timed: tuple[Timed, ...] = ()
    noises: tuple[Noise, ...] = ()
    low: float = -math.inf
    high: float = math.inf

    @classmethod
    def drawn(
        cls, recipe: Recipe, key: Key, streams: Streams, shape: tuple[int, ...]
    ) -> "Parameter":
        fixed, timed, noises = recipe.fixed, recipe.timed, []
        for per, chance in recipe.chances:
            if per == "patch":
                draws = chance.draw(streams.generator(*chance.address), shape)
                fixed = np.multiply(draws, fixed, out=draws)
            elif per == "step":
                timed += (DrawnEachStep(chance, streams),)
            else:
                noises.append(Noise(chance, streams.key(*chance.address), shape))
        if timed or noises:
            return cls(fixed, timed, tuple(noises), key.low, key.high)
        if isinstance(fixed, np.ndarray):
            return cls(np.clip(fixed, key.low, key.high, out=fixed))
        return cls(min(max(fixed, key.low), key.high))

    @property
    def varies_in_space(self) -> bool:
        return bool(self.noises) or isinstance(self.fixed, np.ndarray)

    @property
    def varies_in_time(self) -> bool:
        return bool(self.timed or self.noises)

    def is_always(self, value: float) -> bool:
        return not (self.varies_in_space or self.varies_in_time) and self.fixed == value

    def at(self, step: int) -> float | Floats:
        """Its value on a step: one number, or one for each cell."""
        if not self.varies_in_time:
            return self.fixed
        value = self.fixed * self.timed_over(np.array([step]))[0]
        for noise in self.noises:
            value = value * noise.at(step)
        return (
            np.clip(value, self.low, self.high)
            if self.varies_in_space
            else float(min(max(value, self.low), self.high))
        )

    def over(self, steps: Integers) -> Floats:
        """Its value on each of `steps`, for a parameter that is the same on every patch."""
        return np.clip(self.fixed * self.timed_over(steps), self.low, self.high)

    def timed_over(self, steps: Integers) -> Floats:
        """The product of its timed factors on each of `steps`."""
        product = np.ones(steps.shape)
        for factor in self.timed:
            product *= factor.over(steps)
        return product

    def averaged(self, where: Mask) -> "Parameter":
        """Its mean over the patches in `where`, step by step."""
        if not self.varies_in_space:
            return self
        if self.varies_in_time:
            return Parameter(1.0, (_SpatialMean(self, where),))
        return replace(self, fixed=_mean(self.fixed, where))


@dataclass(frozen=True, eq=False)
class _SpatialMean:
    parameter: Parameter
    where: Mask

    def over(self, steps: Integers) -> Floats:
        return np.array([_mean(self.parameter.at(step), self.where) for step in steps.tolist()])


def _mean(values: float | Floats, where: Mask) -> float:
    chosen = np.asarray(values)[where]
    # Rounding must not carry the mean of equal values off a threshold that they sit on.
    return float(np.clip(chosen.mean(), chosen.min(), chosen.max()))
