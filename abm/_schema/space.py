"""The keys of `[space]`, and of dispersal across it."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from abm._limits import MAX_PATCHES
from abm._schema.declaration import Fault, Key, Section
from abm._schema.forms import Value

if TYPE_CHECKING:
    from abm._schema.settings import Settings


class Space(Section):
    """Where the insects live. Without a shape or a raster, it is a single patch."""

    shape: Annotated[
        tuple[int, int] | None,
        Key(
            "The size of a plain lattice, as [rows, columns].",
            low=1,
            high=MAX_PATCHES,
            restart=True,
        ),
    ] = None
    raster: Annotated[
        Path | None,
        Key(
            "A map of land classes, as GeoTIFF or ESRI ASCII. No-data cells are not patches.",
            restart=True,
        ),
    ] = None
    fields: Annotated[
        Path | tuple[int, int] | None,
        Key(
            "The growers' fields: a raster of their numbers, or the [rows, columns] of blocks that "
            "tile the map. Without it, patches of one class that are joined by their sides.",
            low=1,
            high=MAX_PATCHES,
            restart=True,
        ),
    ] = None
    neighborhood: Annotated[
        Literal["moore", "von-neumann"], Key("Whether a patch has 8 neighbors or 4.")
    ] = "moore"
    boundary: Annotated[
        Literal["reflecting", "absorbing", "periodic"],
        Key("Whether insects aimed off the map stay at home, are lost, or wrap around."),
    ] = "reflecting"
    patch_area: Annotated[
        float,
        Key(
            "The area of a patch, in the unit that densities and prices refer to.",
            "area",
            low=1e-12,
            restart=True,
        ),
    ] = 1.0

    @property
    def is_one_patch(self) -> bool:
        return self.shape in (None, (1, 1)) and self.raster is None

    def faults(self, scenario: "Settings") -> Iterator[Fault]:
        return self.at_most_one_of("shape", "raster")


class Dispersal(Section):
    """How a species moves between patches, once a step."""

    fraction: Annotated[Value, Key("The share that leaves each patch.", "share", high=1)]
    kernel: Annotated[
        Literal["neighbors", "global"],
        Key("Whether they go to the neighboring patches, or evenly to all."),
    ] = "neighbors"
