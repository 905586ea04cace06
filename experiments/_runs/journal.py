"""The file to which each run is added as it ends."""

import json
import os
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from experiments._runs.job import FAILED, Row

_SECONDS_BETWEEN_SYNCS = 1.0
_ABSENT = -1


class Journal:
    """A line for each run, led by its checksum, so that one cut short or damaged is done again.

    Only where each line starts is kept in memory. A run that failed does not count as done in
    a journal that is opened anew, since its cause may have gone.
    """

    def __init__(self, path: Path, points: int, replicates: range) -> None:
        self._path = path
        self._replicates = replicates
        self._starts = np.full((points, len(replicates)), _ABSENT, dtype=np.int64)
        self._end = 0
        path.touch()
        with path.open("rb") as lines:
            for line in lines:
                if line.endswith(b"\n"):
                    row = _decoded(line)
                    if row and row.status != FAILED and row.replicate in replicates:
                        self._note(row)
                    self._end += len(line)
        os.truncate(path, self._end)
        self._file = path.open("ab", buffering=0)
        self._synced = time.monotonic()

    @property
    def done(self) -> int:
        return int(np.count_nonzero(self._starts != _ABSENT))

    def lacking(self, place: int) -> list[int]:
        """The replicates of a point that are still to be run."""
        return [self._replicates[i] for i in np.flatnonzero(self._starts[place] == _ABSENT)]

    def add(self, row: Row) -> None:
        text = json.dumps(row, separators=(",", ":")).encode()
        line = rest = b"%08x %s\n" % (zlib.crc32(text), text)
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
            if time.monotonic() - self._synced >= _SECONDS_BETWEEN_SYNCS:
                os.fsync(self._file.fileno())  # against a power cut; a kill loses nothing anyway
                self._synced = time.monotonic()
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self._path)) from None
        self._note(row)
        self._end += len(line)

    def close(self) -> None:
        self._file.close()

    def __getstate__(self) -> dict[str, Any]:
        # A search's result holds its journals, and even a closed file cannot be pickled.
        return vars(self) | {"_file": None}

    def __iter__(self) -> Iterator[Row]:
        """All the runs, by point and then by replicate."""
        with self._path.open("rb") as lines:
            for start in self._starts.flat:
                lines.seek(int(start))
                row = _decoded(lines.readline())
                assert row
                yield row

    def _note(self, row: Row) -> None:
        self._starts[row.place, row.replicate - self._replicates.start] = self._end


def _decoded(line: bytes) -> Row | None:
    checksum, _, text = line.rstrip(b"\n").partition(b" ")
    return Row(*json.loads(text)) if text and checksum == b"%08x" % zlib.crc32(text) else None
