"""A visitor's own files, in a folder that goes when they do."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from abm import InputError
from viz._app.admission import file_name

MAX_BYTES = 50_000_000
MAX_FILES = 20


class Uploads:
    """Each upload has a subfolder, so that a bad one cannot replace a file that is in use."""

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self.latest: dict[str, Path] = {}
        """The files of the last upload that was accepted, by name."""

    @contextmanager
    def receiving(self, contents: Mapping[str, bytes]) -> Iterator[dict[str, Path]]:
        """Yield the files on disk. They are kept only if the block succeeds."""
        if len(contents) > MAX_FILES or sum(map(len, contents.values())) > MAX_BYTES:
            raise InputError(
                f"An upload may have up to {MAX_FILES} files, of {MAX_BYTES / 1e6:.0f} MB in all."
            )
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="cotesia-")
        batch = Path(tempfile.mkdtemp(dir=self._folder.name)).resolve()
        try:
            files = dict(_write(batch, name, content) for name, content in contents.items())
            yield files
        except BaseException as error:
            shutil.rmtree(batch)
            if isinstance(error, InputError):
                raise InputError(*without_folders(error.problems, [batch])) from None
            raise
        self.latest = files

    def prune(self, in_use: Iterable[Path]) -> None:
        """Delete the uploads that nothing reads any more."""
        if self._folder:
            wanted = {path.parent for path in (*in_use, *self.latest.values())}
            for batch in set(Path(self._folder.name).resolve().iterdir()) - wanted:
                shutil.rmtree(batch)

    def close(self) -> None:
        if self._folder:
            self._folder.cleanup()


def without_folders(problems: Iterable[str], folders: Iterable[Path]) -> list[str]:
    """Messages that name files as the visitor knows them, and tell nothing of the server."""
    problems = list(problems)
    for folder in sorted(map(str, folders), key=len, reverse=True):
        problems = [problem.replace(folder + os.sep, "") for problem in problems]
    return problems


def _write(batch: Path, given: str, content: bytes) -> tuple[str, Path]:
    name = file_name(given)
    if name.lower().endswith(".zip"):
        raise InputError(f"{name} is an archive. Unpack it, and choose the files within.")
    if not name.strip(". ") or ":" in name or not name.isprintable() or len(name.encode()) > 200:
        raise InputError(f"{name[:80]!r} is not a usable file name. Rename the file.")
    (batch / name).write_bytes(content)
    return name, batch / name
