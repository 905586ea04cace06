"""Frames as a GIF, which has room for only 256 colors."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_rgba_array
from PIL import Image

from viz._style import HOST_COLORMAP, PALETTE, PARASITOID_COLORMAP

_MILLISECONDS_A_FRAME = 120
_SHADES, _GRAYS, _TINTS = 96, 16, 6


def write_gif(path: Path, frames: Iterable[Image.Image]) -> None:
    palette = _palette()
    reduced = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    next(reduced).save(
        path, "GIF", save_all=True, append_images=reduced, duration=_MILLISECONDS_A_FRAME, loop=0
    )


def _palette() -> Image.Image:
    """One for all frames. A frame's own would favor its common colors, and band the color bars."""
    shades = np.linspace(0, 1, _SHADES)
    lines = to_rgba_array(PALETTE)[:, :3]
    colors = np.vstack(
        [
            np.linspace((1, 1, 1), (0, 0, 0), _GRAYS),
            *(colormaps[name](shades)[:, :3] for name in (HOST_COLORMAP, PARASITOID_COLORMAP)),
            *(1 - (1 - lines) * tint / _TINTS for tint in range(1, _TINTS + 1)),
        ]
    )
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.round(255 * colors).astype(np.uint8).tobytes())
    return palette
