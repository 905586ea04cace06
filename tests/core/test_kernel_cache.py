"""Compiled code is kept, and a cache that cannot be used does no harm."""

import os

import pytest

from tests.cli import python_process

# One operation and the driver, which is all that these need to compile.
SCRIPT = """
from abm._compiled import arithmetic, operation
operation._declared[:] = [arithmetic.add]
from abm._compiled.driver import compiled, assist
assert arithmetic.add.address([False] * 3) and compiled(assist)
"""


def start(cache, **more):
    return python_process("-c", SCRIPT, env={"COTESIA_CACHE": str(cache), **more})


def messages(process):
    _, errors = process.communicate(timeout=300)
    assert process.returncode == 0, errors
    return errors


def test_processes_compile_once_between_them_and_survive_damage(tmp_path):
    together = [start(tmp_path), start(tmp_path)]
    assert any(["Compiling" in messages(process) for process in together])  # noqa: C419
    assert messages(start(tmp_path)) == ""
    damaged = list(tmp_path.glob("*/add-*/*/*.nb?"))
    assert damaged
    for file in damaged:
        file.write_bytes(file.read_bytes()[:40])
    messages(start(tmp_path))


@pytest.mark.skipif(os.name != "posix", reason="folders have no owner's number here")
def test_a_cache_that_cannot_be_written_gives_way_to_a_private_temporary_one(tmp_path):
    def said():
        return messages(start(tmp_path / "file" / "cache", TMPDIR=str(tmp_path)))

    (tmp_path / "file").touch()
    assert "Compiling" in said()
    assert said() == ""
    (kept,) = tmp_path.glob("cotesia-*")
    kept.chmod(0o777)
    assert "Set COTESIA_CACHE" in said()
    assert list(tmp_path.glob("cotesia-*")) == [kept]
