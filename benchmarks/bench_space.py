"""Dispersal by kernels and on networks, against SciPy and NumPy doing the same move."""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from scipy import signal

from abm import IPMModel, Scenario
from abm._files.networks.graphml import read_graphml
from abm._files.networks.graphs import from_graph
from abm._space.loading import load_landscape
from abm._space.routes import across_lattice
from benchmarks.harness import Finding, race

SIDE = 1024
NODES = 100_000


def measure() -> Iterator[Finding]:
    yield from _kernels()
    yield from _network()
    yield from _whole_insects()


def _scenario(space: dict[str, Any], engine: str = "density", **dispersal: Any) -> Scenario:
    pest = {
        "initial": 0,
        "growth": {"model": "exponential", "factor": 1},
        "dispersal": {"fraction": 1, **dispersal},
    }
    return Scenario(steps=10**6, seed=1, engine=engine, space=space, hosts={"pest": pest})


def _stepper(scenario: Scenario, start: np.ndarray) -> Callable[[], np.ndarray]:
    """A whole step from `start` on one thread, with the copying of the map in and out."""
    model = IPMModel(scenario, threads=1)

    def step() -> np.ndarray:
        model.density["pest"] = start
        model.step()
        return model.density["pest"]

    step()
    return step


def _centered_kernel(scenario: Scenario) -> np.ndarray:
    dispersal = scenario.hosts["pest"].dispersal
    return across_lattice(load_landscape(scenario), scenario.space, dispersal).stencil.shares


def _kernels() -> Iterator[Finding]:
    space = {"shape": [SIDE, SIDE], "boundary": "absorbing"}
    full = np.random.default_rng(1).uniform(1, 2, (SIDE, SIDE))
    radius = np.hypot(*(np.indices(full.shape) - SIDE // 2))
    times = {}
    for distance in (1, 4, 40):
        scenario = _scenario(space, kernel="exponential", distance=distance)
        kernel = _centered_kernel(scenario)
        # An invasion's front falls off as its kernel does.
        front = np.exp(-2 * radius / distance) * (radius < 100 * distance)
        steps = [_stepper(scenario, start) for start in (full, front)]

        def peer(kernel: np.ndarray = kernel) -> np.ndarray:
            return signal.fftconvolve(full, kernel, mode="same")

        np.testing.assert_allclose(steps[0](), peer(), rtol=1e-11)
        times[distance], invading, theirs = race(*steps, peer)
        yield Finding(
            f"Exponential kernel of {distance} cells, speed over SciPy's fftconvolve",
            theirs / times[distance],
            None,
            f"{times[distance] / full.size * 1e9:.0f} ns a patch, and "
            f"{invading / full.size * 1e9:.0f} on an invasion's front.",
        )
    yield Finding(
        "Time of a kernel 10 times as wide",
        times[40] / times[4],
        10,
        "The square of the radius would be 100.",
        at_most=True,
    )


def _network() -> Iterator[Finding]:
    graph = nx.connected_watts_strogatz_graph(NODES, 6, 0.1, seed=1)
    weights = nx.to_scipy_sparse_array(graph, dtype=float)
    moves = (weights / weights.sum(axis=1)[:, None]).T.tocsr()
    start = np.random.default_rng(1).random(NODES)
    scenario = _scenario({"network": graph})
    np.testing.assert_allclose(_stepper(scenario, start)(), moves @ start, rtol=1e-13)
    model = IPMModel(scenario, threads=1)
    model.density["pest"] = start
    ours, theirs = race(model.step, lambda: moves @ start, rounds=30)
    yield Finding(
        f"A whole step on {NODES:,} nodes, time over SciPy's sparse product alone",
        ours / theirs,
        None,
        f"{ours * 1e3:.2f} ms.",
    )
    with tempfile.TemporaryDirectory() as folder:
        nx.write_graphml(graph, path := Path(folder) / "network.graphml")
        assert read_graphml(path) == from_graph(graph)
        ours, theirs = race(lambda: read_graphml(path), lambda: nx.read_graphml(path), rounds=1)
    yield Finding("Reading its GraphML, speed over networkx", theirs / ours, None, f"{ours:.1f} s.")


def _whole_insects() -> Iterator[Finding]:
    space = {"shape": [64, 64], "boundary": "periodic"}
    scenario = _scenario(space, "counts", kernel="exponential", distance=3)
    shares = _centered_kernel(scenario)
    shares, generator = shares[shares > 0], np.random.default_rng(1)
    for insects in (40, 10**12):
        start = np.full((64, 64), insects)

        def peer(start: np.ndarray = start) -> np.ndarray:
            return generator.multinomial(start, shares)

        step = _stepper(scenario, start)
        # The step ends with a Poisson brood, so its total agrees within that noise.
        assert abs(step().sum() - peer().sum()) < 7 * np.sqrt(start.sum())
        ours, theirs = race(step, peer, rounds=3)
        yield Finding(
            f"{insects:,} whole insects a patch over {len(shares)} cells, speed over NumPy's draws",
            theirs / ours,
            None,
            f"{ours / start.size * 1e6:.1f} µs a patch.",
        )
