"""The files that are read along with a raster, and so must be copied along with it."""

from pathlib import Path


def companions(path: Path) -> list[Path]:
    """The projection file beside a grid, if it has one."""
    beside = (path.with_suffix(".prj"), path.with_suffix(".PRJ"))
    return [file for file in beside if file.exists()][:1]
