"""The folder of a result: taken only if it is free, and filled whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from abm._errors import InputError
from abm._files.free import held, require_free_folder, spare_inputs

SERIES, MAPS, SUMMARY, SCENARIO = "series.csv", "maps.nc", "summary.json", "scenario.toml"
FIELDS, OVERVIEW, ANIMATION = "fields.csv", "overview.png", "animation.gif"

_FILES = (SUMMARY, SERIES, MAPS, SCENARIO, FIELDS, OVERVIEW, ANIMATION)


@contextmanager
def staging(folder: Path, inputs: Sequence[Path], *, overwrite: bool) -> Iterator[Path]:
    """Yield a hidden folder, whose files move into `folder` if the block succeeds."""
    # A result's own copy of its scenario is ours to replace.
    ours = SCENARIO if (folder / SUMMARY).exists() else None
    spare_inputs(folder, (name for name in _FILES if name != ours), inputs)
    require_free_folder(folder, _FILES, overwrite=overwrite)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=".partial-", dir=folder))
    except OSError as error:
        raise InputError(
            f"{folder}: results cannot be written here ({error.strerror}). Choose another folder."
        ) from None
    try:
        yield stage
        for file in stage.iterdir():
            with file.open("rb+") as written:
                os.fsync(written.fileno())
    except BaseException:
        shutil.rmtree(stage, ignore_errors=True)
        raise
    if not overwrite and held(folder, _FILES):
        raise InputError(
            f"Another run wrote to {folder} meanwhile. This one's results are in {stage}."
        )
    # The summary goes first and comes last: a folder that has one holds one whole result.
    for name in _FILES:
        (folder / name).unlink(missing_ok=True)
    for file in sorted(stage.iterdir(), key=lambda file: file.name == SUMMARY):
        file.replace(folder / file.name)
    stage.rmdir()
