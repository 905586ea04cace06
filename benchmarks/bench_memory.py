"""The peak memory of a whole process that simulates 4096 × 4096 patches and saves its maps."""

import multiprocessing
import tempfile
from collections.abc import Iterator

from benchmarks.harness import Finding, peak_memory

SIDE = 4096


def _peak_bytes(side, steps):
    from abm import simulate
    from benchmarks.scenarios import scenario_of

    with tempfile.TemporaryDirectory() as folder:
        simulate(scenario_of((side, side), steps, {"output.maps_every": 10}), out=folder)
    return peak_memory()


def measure() -> Iterator[Finding]:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        pool.apply(_peak_bytes, (2, 1))  # compiles the kernels, if need be
        short, long = (pool.apply(_peak_bytes, (SIDE, steps)) for steps in (10, 100))
    yield Finding(
        "Peak memory at 4096 × 4096",
        long / SIDE**2,
        80,
        "Python and its libraries included",
        "bytes a patch",
        at_most=True,
    )
    yield Finding(
        "Peak memory at 100 steps, against 10", long / short, 1.05, "a map every 10", at_most=True
    )
