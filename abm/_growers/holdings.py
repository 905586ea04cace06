"""Some of the map's patches, grouped by field, so that all growers can be served at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm._arrays import Floats, Integers, Mask
from abm._parameters.parameter import Parameter
from abm._space.fields import NO_FIELD


class Holdings:
    """An array "by patch" has an item for each of these patches, one field after another.

    Attributes:
        fields: The index of each field that has any of them. An array "by field" follows these.
        starts: Where each field's patches start.
        sizes: How many it has.
    """

    def __init__(self, labels: Integers, where: Mask) -> None:
        cells = np.flatnonzero(where & (labels != NO_FIELD))
        self._cells = cells[np.argsort(labels.flat[cells], kind="stable")]
        self.fields, self.starts, self.sizes = np.unique(
            labels.flat[self._cells], return_index=True, return_counts=True
        )
        self._places = np.unravel_index(self._cells, labels.shape)
        self._fixed: dict[Parameter, Floats] = {}

    def __len__(self) -> int:
        return len(self.fields)

    def on(self, a_map: NDArray[Any]) -> NDArray[Any]:
        """A map's values by patch."""
        return np.asarray(a_map[self._places])

    def value(self, parameter: Parameter, step: int) -> float | Floats:
        """A parameter by patch, or as one number where it is the same on all."""
        value = parameter.at(step)
        if not isinstance(value, np.ndarray):
            return value
        if parameter.varies_in_time:
            return self.on(value)
        if parameter not in self._fixed:
            self._fixed[parameter] = self.on(value)
        return self._fixed[parameter]

    def sums(self, by_patch: float | Floats) -> Floats:
        if isinstance(by_patch, np.ndarray):
            return np.add.reduceat(by_patch, self.starts)
        return self.sizes.astype(np.float64) * by_patch

    def means(self, by_patch: float | Floats) -> Floats:
        if isinstance(by_patch, np.ndarray):
            return self.sums(by_patch) / self.sizes
        return np.full(len(self), by_patch)

    def patches(self, chosen: Mask | slice) -> tuple[Integers, ...]:
        """The patches of some fields, as an index into a map."""
        if isinstance(chosen, slice):
            ends = np.append(self.starts, len(self._cells))
            return tuple(axis[ends[chosen.start] : ends[chosen.stop]] for axis in self._places)
        within = np.repeat(chosen, self.sizes)
        return tuple(axis[within] for axis in self._places)

    def first_patches(self) -> tuple[Integers, ...]:
        return tuple(axis[self.starts] for axis in self._places)
