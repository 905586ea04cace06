"""Reading a GeoTIFF, and no file but that one."""

import math
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from abm._errors import InputError
from abm._files.rasters.projections import check_projection_in_tiff
from abm._files.rasters.raster import Georeference, Raster, check_size, describe_crs, make_raster
from abm._limits import require_room_to_read

_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
# Left alone, GDAL opens masks, overviews and .aux.xml files, and those may name any file or URL.
_NO_SIDE_FILES = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
_LARGEST_USUAL_TILE = 4096 * 4096


def is_tiff(head: bytes) -> bool:
    return head.startswith(_SIGNATURES)


def geotiff_shape(path: Path) -> tuple[int, int]:
    with _opened(path) as tiff:
        return tiff.height, tiff.width


def read_geotiff(path: Path, *, max_cells: int) -> Raster:
    with _opened(path) as tiff:
        _check_layout(path, tiff, max_cells)
        return _read(path, tiff)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import rasterio
    from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

    try:
        check_projection_in_tiff(path)
        with rasterio.Env(**_NO_SIDE_FILES), warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            with rasterio.open(path.resolve(), driver="GTiff", GEOREF_SOURCES="INTERNAL") as tiff:
                yield tiff
    except (RasterioError, CRSError, UnicodeError, struct.error):
        raise InputError(
            f"{path}: this GeoTIFF is damaged or cut short. Copy or export it again."
        ) from None


def _check_layout(path: Path, tiff: Any, max_cells: int) -> None:
    check_size(path, tiff.height, tiff.width, max_cells)
    if tiff.count != 1:
        raise InputError(
            f"{path}: the map has {tiff.count} bands, as a color picture or a stack of layers "
            "has. Export the one band that holds the values (gdal_translate -b 1)."
        )
    if math.prod(tiff.block_shapes[0]) > max(max_cells, _LARGEST_USUAL_TILE):
        raise InputError(f"{path}: its tiles are larger than any map. Export it again.")
    if tiff.dtypes[0].startswith("complex"):
        raise InputError(f"{path}: the map holds complex numbers. Export it with real ones.")
    # The cells as stored and as compared, their masks, and a tile that GDAL unpacks whole.
    cells = tiff.height * tiff.width + math.prod(tiff.block_shapes[0])
    require_room_to_read(path, cells * (2 * np.dtype(tiff.dtypes[0]).itemsize + 12))


def _read(path: Path, tiff: Any) -> Raster:
    georeference = _georeference(path, tiff)
    values, valid = tiff.read(1), tiff.read_masks(1) > 0
    if tiff.nodata is not None:  # GDAL ignores it where the file also has a mask
        valid &= values != np.float64(tiff.nodata)
    if (tiff.scales[0], tiff.offsets[0]) != (1, 0):
        values = values.astype(np.float64) * tiff.scales[0] + tiff.offsets[0]
    if georeference and tiff.transform.e > 0:
        values, valid = values[::-1], valid[::-1]
    if georeference and tiff.transform.a < 0:
        values, valid = values[:, ::-1], valid[:, ::-1]
    return make_raster(path, values, valid, georeference)


def _georeference(path: Path, tiff: Any) -> Georeference | None:
    width, x_shear, x, y_shear, height, y = tiff.transform[:6]
    if tiff.transform.is_identity and not tiff.gcps[0]:
        if path.with_suffix(".tfw").exists():
            raise InputError(
                f"{path}: its coordinates are in a .tfw file beside it, which is not read. "
                "Export it as a GeoTIFF that holds them (gdal_translate)."
            )
        return None
    upright = abs(x_shear) < 1e-9 * abs(width) and abs(y_shear) < 1e-9 * abs(height)
    if tiff.transform.is_identity or not upright or not math.isfinite(x + y + width + height):
        raise InputError(
            f"{path}: the map is rotated or warped: its rows do not run west to east. "
            "Reproject it with north up (gdalwarp)."
        )
    west, north = min(x, x + tiff.width * width), max(y, y + tiff.height * height)
    return Georeference(west, north, abs(width), abs(height), *describe_crs(tiff.crs))
