"""A GIF of a result's maps, above its pest series."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from abm import Result
from abm._files.atomic import atomic_path
from abm._files.free import require_free_file
from viz._maps import colormap_of, draw_density, kept_steps, scale_for, thinned, visible
from viz._overview import is_spatial
from viz._series import SeriesCharts, short
from viz._style import INK, missing_glyphs_allowed, new_figure, plain, stacked

MOST_FRAMES = 200
_MOST_MAPS = 4
_MILLISECONDS_A_FRAME = 120


def animate(result: Result, path: str | Path, *, overwrite: bool = False) -> None:
    """Write a GIF with a frame for each of the first replicate's maps, or for 200 of them."""
    path = Path(path)
    require_free_file(path, overwrite=overwrite, option="overwrite=True")
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_path(path) as scratch, missing_glyphs_allowed():
        frames = _frames(result)
        next(frames).save(
            scratch,
            "GIF",
            save_all=True,
            append_images=frames,
            duration=_MILLISECONDS_A_FRAME,
            loop=0,
        )


def _frames(result: Result) -> Iterator[Image.Image]:
    steps = kept_steps(result)
    steps = steps[:: -math.ceil(len(steps) / MOST_FRAMES)][::-1]
    maps = thinned(result.maps.sel(replicate=0))
    names = [*result.summary["hosts"], *result.summary["parasitoids"]][:_MOST_MAPS]

    figure = new_figure(max(8, 4 * len(names)), 5.2, result.summary["title"])
    upper, lower = stacked(figure, 2, 1)
    images = {}
    for name, axes in zip(names, upper.subplots(1, len(names), squeeze=False)[0], strict=True):
        scale = scale_for(maps[name].sel(step=step).to_numpy() for step in steps)
        images[name] = (
            draw_density(axes, maps.sel(step=steps[0]), name, scale, colormap_of(result, name)),
            axes,
        )
        axes.set_title(plain(f"{short(name)}, step {steps[-1]}"), fontsize=10)
    charts = SeriesCharts(result)
    charts.pests(chart := lower.subplots(), spatial=is_spatial(result))
    charts.label_time(chart)
    cursor = chart.axvline(charts.x_of(steps[0]), color=INK, linewidth=1)

    # What stays the same is drawn once, and each frame draws only the rest over it.
    moving = [
        cursor,
        *(artist for image, axes in images.values() for artist in (image, axes.title)),
    ]
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    figure.set_layout_engine("none")
    cursor.set_visible(False)
    for image, axes in images.values():
        image.set_visible(False)
        axes.title.set_text("")
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for step in steps:
        canvas.restore_region(background)
        cursor.set_xdata([charts.x_of(step)] * 2)
        for name, (image, axes) in images.items():
            image.set_array(visible(maps[name].sel(step=step).to_numpy(), image.norm))
            axes.title.set_text(plain(f"{short(name)}, step {step}"))
        for artist in moving:
            artist.set_visible(True)
            figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3].copy())
