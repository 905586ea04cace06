"""The density engine against NumPy, JAX and Mesa: whole calls to `simulate`, series and all."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from abm import simulate
from benchmarks.harness import Finding, race
from benchmarks.lattice_peers import AgentPerPatch, with_jax, with_numpy
from benchmarks.scenarios import has_crop_map, job_of, on_crop_map, scenario_of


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
    yield replace(finding, measure="The same, beside the further aim", target=15)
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

    if has_crop_map():
        scenario, by_class = on_crop_map(200)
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
