"""Reading a file once, though a sweep checks and runs its scenario thousands of times."""

from collections.abc import Callable
from functools import lru_cache, wraps
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


def until_changed(read: Callable[Concatenate[Path, P], T]) -> Callable[Concatenate[Path, P], T]:
    """Remember the last few results of `read`, each for as long as its file stays the same."""

    @lru_cache(maxsize=8)
    def remembered(stamp: object, path: Path, /, *args: P.args, **kwargs: P.kwargs) -> T:
        return read(path, *args, **kwargs)

    @wraps(read)
    def reader(path: Path, /, *args: P.args, **kwargs: P.kwargs) -> T:
        try:
            status = path.stat()
        except OSError:
            return read(path, *args, **kwargs)  # the reader knows best how to say so
        stamp = (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        return remembered(stamp, path, *args, **kwargs)  # type: ignore[arg-type]

    return reader
