"""A map in memory, and its place on the ground."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm._errors import InputError

# In cells: more than rounding in a text header moves an edge, and well under the half cell
# by which a corner mistaken for a center does.
_EDGE_TOLERANCE = 0.1
_UNIT_SYMBOLS = {"metre": "m", "meter": "m", "kilometre": "km", "kilometer": "km", "foot": "ft"}


@dataclass(frozen=True)
class Georeference:
    """The outer corner of the northwest cell and the size of a cell, in `unit`."""

    west: float
    north: float
    cell_width: float
    cell_height: float
    crs_wkt: str | None = None
    unit: str | None = None

    def is_finite(self, shape: tuple[int, ...]) -> bool:
        """Whether a map of this (rows, columns) shape has all its edges at finite coordinates."""
        rows, columns = shape
        east, south = self.west + columns * self.cell_width, self.north - rows * self.cell_height
        return math.isfinite(east) and math.isfinite(south)

    def lines_up_with(self, other: "Georeference", shape: tuple[int, ...]) -> bool:
        """Whether two maps of this (rows, columns) shape have their cells in the same places."""
        rows, columns = shape
        west, north = self.west - other.west, self.north - other.north
        east = west + columns * (self.cell_width - other.cell_width)
        south = north - rows * (self.cell_height - other.cell_height)
        return (
            max(abs(west), abs(east)) <= _EDGE_TOLERANCE * self.cell_width
            and max(abs(north), abs(south)) <= _EDGE_TOLERANCE * self.cell_height
            and self._shares_projection_with(other)
        )

    def _shares_projection_with(self, other: "Georeference") -> bool:
        if self.crs_wkt is None or other.crs_wkt is None or self.crs_wkt == other.crs_wkt:
            return True
        from rasterio.crs import CRS

        # A .prj file words the same projection differently from a GeoTIFF.
        ours, theirs = CRS.from_wkt(self.crs_wkt), CRS.from_wkt(other.crs_wkt)
        return bool(ours == theirs or ours.to_dict() == theirs.to_dict() != {})


@dataclass(frozen=True, eq=False)
class Raster:
    """Values by (row, column), with row 0 in the north. They are 0 where `valid` is False."""

    values: NDArray[Any]
    valid: NDArray[np.bool_]
    georeference: Georeference | None


def describe_crs(crs: Any) -> tuple[str | None, str | None]:
    """The well-known text and the unit of length of one of rasterio's coordinate systems."""
    from rasterio.errors import CRSError

    if not crs:
        return None, None
    try:
        unit = crs.units_factor[0].lower()
    except CRSError:
        unit = "unknown"
    return crs.to_wkt(), None if unit == "unknown" else _UNIT_SYMBOLS.get(unit, unit)


def check_size(path: Path, rows: int, columns: int, max_cells: int) -> None:
    if rows * columns > max_cells:
        raise InputError(
            f"{path}: the map has {rows:,} × {columns:,} cells, and the limit is {max_cells:,} "
            "cells. Crop it, or resample it to larger cells, in your GIS."
        )


def make_raster(
    path: Path, values: NDArray[Any], valid: NDArray[np.bool_], georeference: Georeference | None
) -> Raster:
    """Blank the holes of `values` in place, and store whole numbers in the smallest type."""
    if georeference and not georeference.is_finite(values.shape):
        raise InputError(f"{path}: the map's edge is infinitely far. Check its cell size.")
    valid &= ~np.isnan(values)
    if not valid.any():
        raise InputError(f"{path}: every cell is no-data. Check the map's no-data value.")
    values[~valid] = 0
    low, high = values.min().item(), values.max().item()
    if math.isinf(low) or math.isinf(high):
        row, column = np.argwhere(np.isinf(values))[0]
        raise InputError(
            f"{path}: the cell at row {row}, column {column} (counted from 0) is infinite. "
            "Give it a number or the no-data value."
        )
    if values.dtype.kind != "f" or np.array_equal(values, np.trunc(values)):
        for dtype in (np.uint8, np.int16, np.int32):
            if np.iinfo(dtype).min <= low and high <= np.iinfo(dtype).max:
                values = values.astype(dtype, copy=False)
                break
    return Raster(np.ascontiguousarray(values), np.ascontiguousarray(valid), georeference)
