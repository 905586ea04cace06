"""Sweeps of small maps: on two workers, against NumPy, and the parent's memory.

Times are those of whole calls, from checking the combinations and starting the workers to
runs.csv. Only the report is left out.
"""

import multiprocessing
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.harness import Finding, peak_memory, race

SHAPE, STEPS, RUNS = (30, 30), 200, 10_000
KEY = "controls.ipm.threshold"

_SPAWN = multiprocessing.get_context("spawn")


def _thresholds(count):
    return np.linspace(20, 60, count).tolist()


def _sweep(combinations, replicates, *, shape=SHAPE, steps=STEPS, **options):
    # Imported here, or the workers of the NumPy loop would wait for them too.
    from benchmarks.scenarios import scenario_of
    from experiments import sweep

    vary = {KEY: _thresholds(combinations)}
    return sweep(scenario_of(shape, steps), vary, replicates=replicates, **options)


def _numpy_run(threshold, hosts, steps=STEPS):
    from benchmarks.lattice_peers import Job, with_numpy

    pest = with_numpy(Job(hosts, np.full(SHAPE, 0.2), steps, threshold=threshold))[:, 0]
    return pest.mean(), pest.max()


def _numpy_replicate(threshold, seed):
    return _numpy_run(threshold, np.random.default_rng(seed).uniform(0, 60, SHAPE))


def _numpy_loop():
    thresholds, seeds = np.repeat(_thresholds(100), RUNS // 100), [*range(RUNS // 100)] * 100
    with ProcessPoolExecutor(2, _SPAWN) as pool:
        return list(pool.map(_numpy_replicate, thresholds, seeds, chunksize=50))


def _agree():
    """Where the map is chaotic, rounding grows: only the first steps can be compared."""
    from abm import IPMModel
    from benchmarks.scenarios import scenario_of

    for row in _sweep(3, 2, steps=40).runs.to_dict("records"):
        hosts = IPMModel(scenario_of(SHAPE, 40), rng=row["seed"]).density["pest"]
        theirs = _numpy_run(row[KEY], np.array(hosts), 40)
        np.testing.assert_allclose((row["mean_pest"], row["peak_pest"]), theirs, rtol=1e-9)


def _parents_peak(replicates):
    with tempfile.TemporaryDirectory() as folder:
        _sweep(100, replicates, shape=(2, 2), steps=2, workers=2, out=folder)
    return peak_memory()


def _on_two_workers(job, one, two):
    """One worker is this process, which has its libraries loaded. Two must load them first."""
    label = f"{job} × 200, on two workers against one"
    return Finding(label, one / two, 1.7, f"{two:.1f} and {one:.1f} s")


def measure() -> Iterator[Finding]:
    _agree()
    one, two, distinct, numpy = race(
        lambda: _sweep(100, RUNS // 100, workers=1),
        lambda: _sweep(100, RUNS // 100, workers=2),
        lambda: _sweep(RUNS, 1, workers=2),
        _numpy_loop,
        rounds=1,
    )
    yield _on_two_workers("10,000 runs of 30 × 30", one, two)
    larger = partial(_sweep, 30, 20, shape=(256, 256))
    yield _on_two_workers(
        "600 runs of 256 × 256",
        *race(partial(larger, workers=1), partial(larger, workers=2), rounds=1),
    )
    label = "10,000 runs of 30 × 30 × 200, against a NumPy loop on two cores"
    detail = f"100 combinations × 100 replicates: {two:.1f} against {numpy:.1f} s"
    yield Finding(label, numpy / two, 6, detail)
    yield Finding("The same as 10,000 combinations", numpy / distinct, None, f"{distinct:.1f} s")
    with ProcessPoolExecutor(1, _SPAWN, max_tasks_per_child=1) as pool:
        few, many = pool.map(_parents_peak, (50, 500))
    label = "The parent's peak memory at 50,000 runs, against 5,000"
    yield Finding(label, many / few, 1.05, "the report included", at_most=True)
