"""Refusing a projection that names a file. PROJ would open that file as it read the projection."""

import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from abm._errors import InputError

MAX_PROJECTION_BYTES = 100_000

# As an option in PROJ's own notation, or as a parameter in well-known text.
_NAMES_A_FILE = re.compile(
    r'(?<![a-z])(init|file|model|grids)(\s*=(?!epsg:\d+(?![^\s"|]))|"\s*,\s*")', re.IGNORECASE
)
_GEO_ASCII_PARAMS = 34737
_MOST_TAGS = 4096  # as in libtiff


def check_projection(path: Path, text: str) -> None:
    if found := _NAMES_A_FILE.search(text):
        raise InputError(
            f"{path}: its projection refers to another file (by {found[1]}), which is not read. "
            "Export the map with a standard projection, such as one with an EPSG code."
        )


def check_projection_in_tiff(path: Path) -> None:
    """GDAL reads the projection as it opens the file, so this comes first."""
    with path.open("rb") as file:
        for text in _projection_texts(file):
            check_projection(path, text.decode("latin-1"))


def _projection_texts(file: BinaryIO) -> Iterator[bytes]:
    """Raises struct.error where the file is damaged."""

    def read(layout: str) -> tuple[int, ...]:
        return struct.unpack(order + layout, file.read(struct.calcsize(order + layout)))

    order = "<" if file.read(2) == b"II" else ">"
    is_big = read("H") == (43,)
    offset, count = ("Q", "Q") if is_big else ("I", "H")
    end = file.seek(0, 2)
    file.seek(8 if is_big else 4)
    file.seek(min(*read(offset), end))
    tags = [read(f"HH2{offset}") for _ in range(min(*read(count), _MOST_TAGS))]
    for tag, kind, length, place in tags:
        if tag == _GEO_ASCII_PARAMS:
            if kind != 2 or length > MAX_PROJECTION_BYTES:
                raise struct.error
            file.seek(min(place, end))
            yield file.read(length)
