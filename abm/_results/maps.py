"""Where maps go as they are made."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from abm._arrays import Floats
from abm._results.grid import coordinates_of, dimensions_of
from abm._schema.settings import Settings
from abm._space.landscape import Landscape

if TYPE_CHECKING:
    import xarray

RESULT_FORMAT = 1


class MapStore(ABC):
    """Each species' maps, by replicate and step. A map that a replicate lacks reads as NaN."""

    def __init__(self, scenario: Settings, landscape: Landscape) -> None:
        self.scenario = scenario
        self.landscape = landscape

    @abstractmethod
    def add(self, replicate: int, step: int, density: Callable[[str], Floats]) -> None:
        """Keep the map that `density` gives for each species."""

    @abstractmethod
    def close(self) -> None:
        """Called when there are no more maps to come."""

    @abstractmethod
    def dataset(self) -> "xarray.Dataset": ...

    @abstractmethod
    def write(self, path: Path) -> None:
        """Write a NetCDF file."""

    @property
    def attributes(self) -> dict[str, object]:
        return {"format": RESULT_FORMAT, "title": self.scenario.title, "Conventions": "CF-1.8"}

    def attributes_of(self, species: str) -> dict[str, str]:
        place = self.landscape.georeference
        projected = {"grid_mapping": "spatial_ref"} if place and place.crs_wkt else {}
        return {"long_name": f"density of {species}", **projected}


class MapsInMemory(MapStore):
    """For maps that are few or small."""

    def __init__(self, scenario: Settings, landscape: Landscape) -> None:
        super().__init__(scenario, landscape)
        self._maps: dict[tuple[int, int], dict[str, Floats]] = {}

    def add(self, replicate: int, step: int, density: Callable[[str], Floats]) -> None:
        self._maps[replicate, step] = {name: density(name).copy() for name in self.scenario.species}

    def close(self) -> None:
        """There is nothing to finish."""

    def dataset(self) -> "xarray.Dataset":
        import xarray

        replicates, steps = (sorted(set(axis)) for axis in zip(*self._maps, strict=True))
        slots = {step: slot for slot, step in enumerate(steps)}
        dimensions = ("replicate", "step", *dimensions_of(self.landscape))
        variables = {}
        for name in self.scenario.species:
            values = np.full((len(replicates), len(steps), *self.landscape.shape), np.nan)
            for (replicate, step), maps in self._maps.items():
                np.copyto(values[replicate, slots[step]], maps[name], where=self.landscape.patches)
            variables[name] = (dimensions, values, self.attributes_of(name))
        places = {
            name: (item.dimensions, item.values.copy(), item.attributes)
            for name, item in coordinates_of(self.landscape).items()
        }
        return xarray.Dataset(
            variables, {"replicate": replicates, "step": steps, **places}, self.attributes
        )

    def write(self, path: Path) -> None:
        from abm._results.netcdf import MapsOnDisk

        file = MapsOnDisk(self.scenario, self.landscape, path)
        for (replicate, step), maps in self._maps.items():
            file.add(replicate, step, maps.__getitem__)
        file.close()
