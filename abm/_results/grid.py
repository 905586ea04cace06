"""The coordinates of the maps, by the CF conventions, so that a GIS opens them in place."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm._files.networks.network import Network
from abm._files.rasters import Georeference
from abm._space.landscape import Landscape


@dataclass(frozen=True)
class Coordinate:
    """A variable that describes the maps."""

    dimensions: tuple[str, ...]
    values: NDArray[Any]
    attributes: dict[str, Any] = field(default_factory=dict)


def dimensions_of(landscape: Landscape) -> tuple[str, ...]:
    return ("node",) if landscape.network else ("y", "x")


def coordinates_of(landscape: Landscape) -> dict[str, Coordinate]:
    if landscape.network:
        found = _of_network(landscape.network)
    elif landscape.georeference:
        found = _on_the_ground(landscape.georeference, *landscape.shape)
    else:
        rows, columns = landscape.shape
        found = {
            "y": Coordinate(("y",), np.arange(rows), {"long_name": "row"}),
            "x": Coordinate(("x",), np.arange(columns), {"long_name": "column"}),
        }
    if landscape.classes is not None:
        found["land_class"] = Coordinate(
            dimensions_of(landscape), landscape.classes, {"long_name": "land class"}
        )
    return found


def _of_network(network: Network) -> dict[str, Coordinate]:
    found = {"node": Coordinate(("node",), np.array(network.names, dtype=object))}
    if network.positions is not None:
        for axis, values in zip("xy", network.positions.T, strict=True):
            found[axis] = Coordinate(("node",), values, {"long_name": axis})
    if (carries := network.weights > 0).any():  # NetCDF has no fixed dimension of length 0
        for end, nodes in (("source", network.sources), ("target", network.targets)):
            about = {"long_name": f"index of the {end} node", "directed": int(network.directed)}
            found[f"edge_{end}"] = Coordinate(("edge",), nodes[carries].astype(np.int32), about)
    return found


def _on_the_ground(place: Georeference, rows: int, columns: int) -> dict[str, Coordinate]:
    if place.unit == "degree":
        x = {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"}
        y = {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"}
    else:
        units = {"units": place.unit} if place.unit else {}
        x = {"standard_name": "projection_x_coordinate", "long_name": "easting", **units}
        y = {"standard_name": "projection_y_coordinate", "long_name": "northing", **units}
    found = {
        "y": Coordinate(
            ("y",), place.north - (np.arange(rows) + 0.5) * place.cell_height, y | {"axis": "Y"}
        ),
        "x": Coordinate(
            ("x",), place.west + (np.arange(columns) + 0.5) * place.cell_width, x | {"axis": "X"}
        ),
    }
    if place.crs_wkt:
        transform = (place.west, place.cell_width, 0, place.north, 0, -place.cell_height)
        # GDAL reads the last two; other tools read the first.
        projection = {
            "crs_wkt": place.crs_wkt,
            "spatial_ref": place.crs_wkt,
            "GeoTransform": " ".join(map(str, transform)),
        }
        found["spatial_ref"] = Coordinate((), np.array(0, dtype=np.int32), projection)
    return found
