"""The landscape: which cells are patches, their classes, and where they lie."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import SupportsIndex

import numpy as np
from numpy.typing import NDArray

from abm._arrays import Mask
from abm._errors import InputError, Problems, suggestion
from abm._files.cache import until_changed
from abm._files.networks.assembly import label
from abm._files.networks.network import Network
from abm._files.rasters import Georeference, Raster, raster_shape, read_raster
from abm._files.tables.cells import quoted
from abm._limits import MAX_PATCHES, require_memory
from abm._schema.settings import Settings
from abm._space.footprint import bytes_per_patch, laid_out
from abm._space.networks import network_of


@dataclass(frozen=True, eq=False)
class Landscape:
    """The cells of a map. Every array that varies in space has its `shape`, with row 0 north."""

    patches: Mask
    """True where a cell is a patch."""
    classes: NDArray[np.generic] | None = None
    georeference: Georeference | None = None
    network: Network | None = None
    """If it is a network, its nodes are the cells, in one dimension."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.patches.shape

    @cached_property
    def size(self) -> int:
        """The number of patches."""
        return int(np.count_nonzero(self.patches))

    @cached_property
    def class_names(self) -> dict[str, object]:
        """The classes on the map, by the name that a scenario gives them."""
        found = [] if self.classes is None else np.unique(self.classes[self.patches]).tolist()
        return {str(item): item for item in found if item != ""}

    def patches_of(self, classes: Iterable[int | str] | None) -> Mask:
        """The patches of the given classes, or all of them."""
        if classes is None:
            return self.patches
        if self.classes is None:
            raise InputError(
                "the network has no classes. Give its nodes the attribute class."
                if self.network
                else "there are no classes without a map of them. Set space.raster."
            )
        chosen = np.zeros(self.shape, dtype=bool)
        problems = Problems()
        for name in map(label, classes):
            if name in self.class_names:
                chosen |= self.classes == self.class_names[name]
            else:
                listed = ", ".join(list(self.class_names)[:40]) + ", …" * (
                    len(self.class_names) > 40
                )
                problems.add(f"class {name} is not on the map, which has {listed}.")
        problems.raise_any()
        return chosen & self.patches

    def index_of(self, place: tuple[int, int] | int | str) -> tuple[int, ...]:
        """Where in an array the patch that a scenario lists is."""
        if self.network:
            return (_index_of_node(self.network, label(place)),)
        if not isinstance(place, tuple):
            raise InputError(f"{place!r} is not a [row, column] pair. Write at = [[2, 10]].")
        if any(index >= length for index, length in zip(place, self.shape, strict=True)):
            raise InputError(
                f"{describe_cell(place)} is off the map, which has {self.shape[0]} rows and "
                f"{self.shape[1]} columns, counted from 0."
            )
        if not self.patches[place]:
            raise InputError(f"{describe_cell(place)} is a no-data cell, not a patch.")
        return place

    def describe(self, index: Sequence[SupportsIndex]) -> str:
        """A cell or a node, for a message."""
        if self.network:
            return f"node {quoted(self.network.names[index[0]])}"
        return describe_cell(index)

    def cell_size(self) -> tuple[float, float]:
        """A cell's height and width in the raster's units, or 1 without any."""
        place = self.georeference
        return (place.cell_height, place.cell_width) if place else (1.0, 1.0)

    def first(self, where: Mask) -> str:
        """The first of the cells in `where`, and how many more there are, for a message."""
        others = np.count_nonzero(where) - 1
        index = int(np.argmax(where))
        cell = self.describe(np.unravel_index(index, self.shape))
        return f"{cell} (and {others:,} more)" if others else cell

    def layer(self, path: Path) -> Raster:
        """A raster that lines up with this landscape."""
        if self.network:
            raise InputError("a raster has no meaning on a network. Use by_class, or value and at.")
        if (shape := _shape(path)) != self.shape:
            theirs, ours = (" × ".join(map(str, s)) for s in (shape, self.shape))
            raise InputError(f"{path} has {theirs} cells, but the space has {ours}. {_RESAMPLE}")
        raster = _read(path)
        if (
            self.georeference
            and raster.georeference
            and not self.georeference.lines_up_with(raster.georeference, raster.values.shape)
        ):
            raise InputError(
                f"{path} does not line up with space.raster: its corner, cell size or projection "
                f"differs. {_RESAMPLE}"
            )
        return raster


_MOST_COMPARED = 10_000  # names, in the search for the one that was meant
_SURELY_FITS = 200_000  # cells × species; the estimate would cost more than a small run does
_RESAMPLE = "Resample it to the same grid."


def describe_cell(index: Iterable[object]) -> str:
    return "row {}, column {}".format(*index)


def _index_of_node(network: Network, name: str) -> int:
    if name in network.indexes:
        return network.indexes[name]
    hint = suggestion(name, network.names[:_MOST_COMPARED])
    examples = ", ".join(map(quoted, network.names[:3]))
    raise InputError(
        f"there is no node {quoted(name)}. "
        + (hint if hint.startswith("Did") else f"Nodes have names such as {examples}.")
    )


def load_landscape(scenario: Settings) -> Landscape:
    """The landscape of a scenario, if this machine has the memory to run it."""
    space = scenario.space
    if space.network:
        problems = Problems()
        with problems.gathering("space.network"):
            landscape = _from_network(network_of(space))
            _require_room(scenario, landscape.shape)
            return landscape
        raise problems.error()
    if space.raster:
        problems = Problems()
        with problems.gathering("space.raster"):
            _require_room(scenario, _shape(space.raster))
            return _from_raster(space.raster)
        raise problems.error()
    shape = space.shape or (1, 1)
    _require_room(scenario, shape)
    return lattice(shape)


@lru_cache(maxsize=4)
def lattice(shape: tuple[int, int]) -> Landscape:
    return Landscape(np.broadcast_to(np.True_, shape))


@lru_cache(maxsize=4)
def _from_network(network: Network) -> Landscape:
    classes = None if network.classes is None else np.array(network.classes, dtype=object)
    return Landscape(np.ones(len(network.names), dtype=bool), classes, network=network)


def _require_room(scenario: Settings, shape: tuple[int, ...]) -> None:
    cells = math.prod(shape)
    if cells * len(scenario.species) < _SURELY_FITS:
        return
    if len(shape) == 1:
        subject = f"a network of {cells:,} nodes"
    else:
        key = "" if scenario.space.raster else "space.shape: "
        subject = f"{key}a map of {shape[0]:,} × {shape[1]:,} cells"
    require_memory(laid_out(shape) * bytes_per_patch(scenario), subject, "Use fewer patches.")
    if cells > MAX_PATCHES:
        raise InputError(f"{subject} is past the limit of {MAX_PATCHES:,}. Use fewer patches.")


_shape = until_changed(raster_shape)


@until_changed
def _read(path: Path) -> Raster:
    return read_raster(path, max_cells=MAX_PATCHES)


@until_changed
def _from_raster(path: Path) -> Landscape:
    raster = _read(path)
    if not raster.valid.any():
        raise InputError(f"{path} has no patches: every cell is no-data.")
    rule = (
        "land classes are whole numbers. "
        'For a map of rates, write { raster = "…" } under that rate.'
    )
    return Landscape(raster.valid, whole_numbers(raster, path, rule), raster.georeference)


def whole_numbers(raster: Raster, path: Path, rule: str) -> NDArray[np.generic]:
    """The values of a raster of labels. `rule` says why they must be whole."""
    values = raster.values
    if values.dtype.kind != "f":
        return values
    if (odd := (values != np.round(values)) | (np.abs(values) > 2**53)).any():
        raise InputError(
            f"{path} holds {values[odd][0]:g} at {Landscape(raster.valid).first(odd)}, but {rule}"
        )
    return values.astype(np.int64)
