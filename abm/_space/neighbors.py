"""Who is next to whom on a lattice, under each boundary."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from abm._space.landscape import Landscape

OFFSETS = {
    "von-neumann": ((-1, 0), (0, -1), (0, 1), (1, 0)),
    "moore": ((-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1)),
}
"""The (row, column) steps to a patch's neighbors."""


def barred_ways(landscape: Landscape, neighborhood: str, boundary: str) -> NDArray[np.uint8]:
    """For each cell, a bit for each of OFFSETS on which those who leave are turned back."""
    bits = np.zeros(landscape.shape, dtype=np.uint8)
    if boundary == "absorbing":
        return bits
    rows, columns = landscape.shape
    padded = np.pad(landscape.patches, 1, mode="wrap" if boundary == "periodic" else "constant")
    barred = (~padded).view(np.uint8)
    for way, (down, right) in enumerate(OFFSETS[neighborhood]):
        bits |= barred[1 + down : 1 + down + rows, 1 + right : 1 + right + columns] << way
    return bits


@lru_cache(maxsize=2)
def turned_back(landscape: Landscape, neighborhood: str, boundary: str) -> NDArray[np.uint8]:
    """For each cell, how many of the shares aimed at its neighbors stay at home."""
    return np.asarray(np.bitwise_count(barred_ways(landscape, neighborhood, boundary)))
