"""An experiment's own copies of its input files, so that none can change under its runs."""

import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from abm._errors import InputError
from abm._files.atomic import atomic_path
from abm._results.summary import _digest

INPUTS = "inputs"

# What the readers of rasters look for beside a file.
_COMPANIONS = ("{stem}.prj", "{stem}.PRJ", "{stem}.tfw", "{name}.aux.xml", "{name}.msk")


class Inputs:
    """Gives each file a path within the experiment's folder."""

    def __init__(self, files: Iterable[Path]) -> None:
        self._names: dict[Path, str] = {}
        stems: list[str] = []
        for file in files:
            stems.append(file.stem.casefold())
            namesakes = stems.count(stems[-1])
            folder = INPUTS if namesakes == 1 else f"{INPUTS}/{namesakes}"
            self._names[file] = f"{folder}/{file.name}"
            for pattern in _COMPANIONS:
                companion = file.with_name(pattern.format(stem=file.stem, name=file.name))
                if companion.is_file():
                    self._names.setdefault(companion, f"{folder}/{companion.name}")
        self.digests = {name: _digest(file) for file, name in self._names.items()}

    def copy_to(self, folder: Path) -> None:
        for file, name in self._names.items():
            copy = folder / name
            if copy.is_file() and _digest(copy) == self.digests[name]:
                continue
            copy.parent.mkdir(parents=True, exist_ok=True)
            with atomic_path(copy) as scratch:
                shutil.copyfile(file, scratch)
            if _digest(copy) != self.digests[name]:
                raise InputError(f"{file} changed while it was read. Run the command again.")

    def relocated(self, value: Any, origin: Path) -> Any:
        """`value` with each path to an input, from `origin`, turned into that of its copy."""
        if isinstance(value, Mapping):
            return {name: self.relocated(item, origin) for name, item in value.items()}
        if isinstance(value, list | tuple):
            return [self.relocated(item, origin) for item in value]
        if self._names and isinstance(value, str | Path) and "\0" not in str(value):
            return self._names.get((origin / value).resolve(), value)
        return value

    def name_of(self, file: Path) -> str:
        return self._names[file]
