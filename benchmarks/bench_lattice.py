"""The density engine against NumPy, JAX and Mesa: whole calls to `simulate`, series and all."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import rasterio

from abm import IPMModel, Scenario, simulate
from benchmarks.harness import Finding, race
from benchmarks.lattice_peers import AgentPerPatch, Job, with_jax, with_numpy

# The USDA's crop map is not part of the project.
CROP_MAP = Path(
    os.environ.get("COTESIA_CROP_MAP", Path(__file__).parents[2] / "shared/data/cropland.tif")
)


def scenario_of(shape, steps, changes=None):
    """The rule of `Job`, as a scenario."""
    return Scenario(
        steps=steps,
        seed=1,
        space={"shape": shape},
        hosts={
            "pest": {
                "initial": {"uniform": {"low": 0, "high": 60}},
                "growth": {"model": "logistic", "factor": Job.factor, "capacity": Job.capacity},
                "dispersal": {"fraction": Job.host_fraction},
            }
        },
        parasitoids={
            "wasp": {
                "initial": 0.2,
                "attack": {
                    "rate": Job.rate,
                    "handling_time": Job.handling_time,
                    "aggregation": Job.aggregation,
                },
                "survival": Job.survival,
                "dispersal": {"fraction": Job.parasitoid_fraction},
            }
        },
        controls={
            "ipm": {
                name: getattr(Job, name)
                for name in ("threshold", "host_survival", "parasitoid_survival", "release")
            }
        },
    ).updated(changes or {})


def job_of(scenario):
    start = IPMModel(scenario).density
    return Job(start["pest"], start["wasp"], scenario.steps)


def _ours(scenario):
    return simulate(scenario).series[["pest", "wasp", "treated"]].to_numpy()[1:]


def _agree(ours, theirs):
    # Where the map is chaotic, rounding grows: only the first steps can be compared.
    np.testing.assert_allclose(ours[:40], theirs[:40], rtol=1e-9)


def _against(label, scenario, peer, job, target, rounds=3):
    _agree(_ours(scenario), peer(job))
    ours, theirs = (
        seconds * 1e9 / (job.hosts.size * job.steps)
        for seconds in race(lambda: simulate(scenario).series, lambda: peer(job), rounds=rounds)
    )
    return Finding(
        label, theirs / ours, target, f"{ours:.2f} against {theirs:.1f} ns a patch and step"
    ), ours


def _crop_map():
    with rasterio.open(CROP_MAP) as raster:
        classes = raster.read(1)
    capacities = {1: 200, 4: 150, 176: 20}
    changes = {
        "space": {"raster": CROP_MAP},
        "hosts.pest.initial": {"by_class": {1: 4, 4: 2}},
        "hosts.pest.growth": {"model": "ricker", "factor": 3, "capacity": {"by_class": capacities}},
        "controls.ipm.classes": [1],
    }
    scenario = scenario_of((1, 1), 200, changes)
    capacity = np.select([classes == name for name in capacities], list(capacities.values()), 0.0)
    threshold = np.where(classes == 1, Job.threshold, np.inf)
    return scenario, replace(
        job_of(scenario), growth="ricker", factor=3.0, capacity=capacity, threshold=threshold
    )


def _copying(job):
    """The time, in ns a patch, that one core takes to copy both maps."""
    copies = np.empty((2, *job.hosts.shape))

    def copy():
        for _ in range(20):
            copies[0], copies[1] = job.hosts, job.parasitoids

    return race(copy)[0] * 1e9 / (20 * job.hosts.size)


def measure() -> Iterator[Finding]:
    large = scenario_of((1024, 1024), 200)
    job = job_of(large)
    finding, ours = _against("1024 × 1024, against NumPy", large, with_numpy, job, 10)
    yield finding
    copying = _copying(job)
    yield Finding(
        "1024 × 1024, as a multiple of copying its arrays",
        ours / copying,
        None,
        f"{copying:.2f} ns to copy",
    )

    small = scenario_of((30, 30), 2000)
    yield _against(
        "30 × 30 for 2,000 generations, against NumPy",
        small,
        with_numpy,
        job_of(small),
        10,
        rounds=15,
    )[0]

    if CROP_MAP.exists():
        scenario, by_class = _crop_map()
        yield _against(
            "The crop map, rates by class, against NumPy", scenario, with_numpy, by_class, 6
        )[0]

    patches = scenario_of((128, 128), 20)
    model = AgentPerPatch(job_of(patches))
    _agree(_ours(patches), model.run())
    theirs = race(model.run, rounds=3)[0] * 1e9 / (128 * 128 * 20)
    yield Finding(
        "Per patch, against Mesa with an agent per patch",
        theirs / ours,
        500,
        f"{theirs:,.0f} ns at 128 × 128",
    )

    yield _against("1024 × 1024, against JAX", large, with_jax, job, 3)[0]

    front = scenario_of(
        (1024, 1024),
        600,
        {
            "hosts.pest.initial": {"value": 25, "at": [[2, 5]]},
            "parasitoids.wasp.initial": {"value": 10, "at": [[2, 5]]},
        },
    )
    yield _against(
        "1024 × 1024 from one patch, against NumPy",
        front,
        with_numpy,
        job_of(front),
        None,
        rounds=1,
    )[0]
