"""Agents move as densities do, and none is lost but over an absorbing edge.

Parasitoids that all survive and attack nothing keep their number. A comparison with the density
engine fails by chance once in a million.
"""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from abm import IPMModel
from tests.core.scenarios import scenario, write_grid
from tests.counts.laws import FALSE_ALARM

INSECTS = 3000
KERNELS = {
    "moore": {},
    "von-neumann": {},
    "global": {"kernel": "global"},
    "gaussian": {"kernel": "gaussian", "distance": 15, "drift": [8, -4]},
    "exponential": {"kernel": "exponential", "distance": 20},
}


def check(space, kernel, place, *, conserved):
    wasp = {
        "initial": {"value": INSECTS, "at": [place]},
        "attack": {"rate": 0},
        "survival": 1,
        "dispersal": {"fraction": 0.7, **kernel},
    }
    case = scenario({"hosts.pest.initial": 0}, steps=2, space=space, parasitoids={"wasp": wasp})
    agents, density = (IPMModel(case.updated({"engine": name})) for name in ("agents", "density"))
    before = set(agents.agents)
    agents.run_model()
    density.run_model()
    assert set(agents.agents) == before if conserved else set(agents.agents) < before

    found, expected = (np.nan_to_num(model.density["wasp"]).ravel() for model in (agents, density))
    assert found.sum() == len(agents.agents)
    assert not found[expected == 0].any()
    # The lost, and those on the patches that get few, make one class with the fullest patch's.
    common = (expected >= 10) & (expected < expected.max())
    found, expected = ([*each[common], INSECTS - each[common].sum()] for each in (found, expected))
    assert stats.chisquare(found, expected).pvalue > FALSE_ALARM


@pytest.mark.parametrize("boundary", ["reflecting", "periodic", "absorbing"])
@pytest.mark.parametrize("kernel", KERNELS)
def test_on_a_map_with_holes(kernel, boundary, tmp_path):
    raster = write_grid(
        tmp_path / "map.asc", [[1, 1, -1, 1, 1], [-1, 1, 1, 1, 1], [1, 1, 1, 1, -1]]
    )
    space = {"raster": raster, "boundary": boundary}
    if kernel == "von-neumann":
        space["neighborhood"] = kernel
    check(space, KERNELS[kernel], [0, 1], conserved=boundary != "absorbing" or kernel == "global")


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("kernel", ["neighbors", "global"])
def test_on_a_weighted_network(kernel, kind):
    graph = kind()
    graph.add_weighted_edges_from([("a", "b", 1), ("a", "c", 3), ("c", "d", 2), ("e", "a", 1)])
    graph.add_node("alone")
    check({"network": graph}, {"kernel": kernel}, "a", conserved=True)
