"""Networks as a scenario's space."""

import copy
import pickle

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import PathCollection
from scipy import stats

from abm import InputError, IPMModel, Result, Scenario, simulate
from abm._space.loading import load_landscape
from abm._space.routes import routes
from tests.core.scenarios import scenario, stepped, write_grid
from tests.counts.laws import FALSE_ALARM, assert_follows
from tests.space.moving import dispersed, moving, point, total
from viz._network.layout import layout
from viz._overview import overview

KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


def tangle(kind, nodes=2200):
    """Loops, parallel edges, weights of 0, dead ends, isolated nodes and a hub."""
    rng, graph = np.random.default_rng(1), kind()
    graph.add_nodes_from(range(nodes))
    ends = rng.integers(nodes - 5, size=(2 * nodes, 2)).tolist()
    ends += [*ends[:50], *([i, i] for i in range(20)), *([0, i] for i in range(nodes // 2))]
    graph.add_weighted_edges_from((*pair, rng.choice([0, 0.5, 1, 7.25])) for pair in ends)
    return graph


def farms():
    graph = nx.Graph()
    graph.add_node("São João", x=0.1, y=2, field="north", **{"class": "maize"})
    graph.add_node('<b> & "c"', x=1, y=1 / 3, field="north", **{"class": "soy"})
    graph.add_node(7, x=2, y=0, **{"class": 4})
    graph.add_node("alone", x=3, y=5)
    graph.add_weighted_edges_from([("São João", 7, 0.1), (7, '<b> & "c"', 0.3)])
    return graph


@pytest.mark.parametrize("kind", KINDS)
def test_leavers_follow_the_weights(kind):
    graph = tangle(kind)
    weights = nx.to_numpy_array(graph)
    weights[np.diag_indices(2200)] += weights.sum(axis=1) == 0
    start = np.random.default_rng(2).random(2200)
    expected = 0.4 * start + 0.6 * start @ (weights / weights.sum(axis=1, keepdims=True))
    spreading = moving({"network": graph}, fraction=0.6)
    after = dispersed(spreading, start, threads=1)
    np.testing.assert_allclose(after, expected, rtol=1e-13)
    assert after.sum() == pytest.approx(start.sum(), rel=1e-14)
    np.testing.assert_array_equal(dispersed(spreading, start, threads=3), after)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("kernel", ["neighbors", "global"])
@pytest.mark.parametrize("most", [5, 1e11])
def test_whole_insects_are_conserved_and_follow_density(kind, kernel, most):
    space, keys = {"network": tangle(kind)}, {"fraction": 0.6, "kernel": kernel}
    start = np.floor(np.random.default_rng(2).random(2200) * most)
    counted = moving(space, engine="counts", **keys)
    after = dispersed(counted, start, threads=1)
    assert total(after) == total(start)
    assert after.min() >= 0 == (after % 1).max()
    np.testing.assert_array_equal(dispersed(counted, start, threads=3), after)
    if most > 5:
        expected = dispersed(moving(space, **keys), start)
        assert (abs(after - expected) <= 7 * np.sqrt(expected)).all()


@pytest.mark.parametrize("insects", [3, 40, 10**12])
def test_whole_insects_are_multinomial(insects):
    graph, weights = nx.DiGraph(), np.array([1, 10, 4, 4, 1])
    graph.add_nodes_from(range(6 * 3000))
    graph.add_weighted_edges_from(
        (hub, hub + 1 + i, weight) for hub in range(0, 18000, 6) for i, weight in enumerate(weights)
    )
    start = np.tile(point(6, 0, insects), 3000)
    landed = dispersed(moving({"network": graph}, engine="counts"), start).reshape(-1, 6)[:, 1:]
    for part in ([0], [1], [2], [3], [4], [0, 1], [2, 4]):
        assert_follows(landed[:, part].sum(axis=1), stats.binom(insects, weights[part].sum() / 20))


def test_agents_are_conserved():
    spreading = moving({"network": tangle(nx.MultiDiGraph, 50)}, engine="agents")
    after = dispersed(spreading, np.full(50, 4.0))
    assert after.sum() == 200
    assert after.max() > 4


def test_single_insects_follow_the_weights():
    spreading = moving({"network": farms()})
    ways = routes(load_landscape(spreading), spreading.space, spreading.hosts["pest"].dispersal)
    landed = ways.destinations(np.repeat(np.arange(4), 20_000), np.random.default_rng(3))
    first, second, middle, alone = landed.reshape(4, -1)
    assert (set(first), set(second), set(middle), set(alone)) == ({2}, {2}, {0, 1}, {3})
    assert stats.binomtest((middle == 0).sum(), 20_000, 0.25).pvalue > FALSE_ALARM


def test_a_torus_as_a_graph_is_the_periodic_lattice():
    keys = {
        "steps": 15,
        "hosts.pest.growth": {"model": "ricker", "rate": 1.5, "capacity": 50},
        "hosts.pest.initial": {"value": 5, "at": [[2, 3]]},
        "hosts.pest.dispersal.fraction": 0.3,
        "controls.spray": {"threshold": 30, "host_survival": 0.5},
    }
    lattice = {"shape": [6, 9], "neighborhood": "von-neumann", "boundary": "periodic"}
    graph = {"network": nx.grid_2d_graph(6, 9, periodic=True)}
    flat, nodes = (stepped(scenario(keys, space=s)).density["pest"] for s in (lattice, graph))
    np.testing.assert_allclose(nodes, flat.ravel(), rtol=1e-11)


@pytest.mark.parametrize(
    ("initial", "expected"),
    [
        ({"by_class": {"maize": 3, "4": 2}, "elsewhere": 1}, [3, 1, 2, 1]),
        ({"value": 5, "at": ["São João", 7]}, [5, 0, 5, 0]),
        ({"product": [{"value": 2, "at": ["7"]}, {"by_class": {4: 4}}]}, [0, 0, 8, 0]),
    ],
)
def test_numbers_vary_by_class_and_by_node(initial, expected):
    model = IPMModel(scenario({"hosts.pest.initial": initial}, space={"network": farms()}))
    assert model.density["pest"].tolist() == expected


@pytest.mark.parametrize("per", ["patch", "patch-step"])
def test_numbers_vary_by_chance(per):
    factor = {"uniform": {"low": 0, "high": 1}, "per": per}
    space = {"network": nx.empty_graph(2000)}
    after = stepped(scenario({"hosts.pest.growth.factor": factor}, space=space)).density["pest"]
    assert stats.kstest(after / 8, "uniform").pvalue > FALSE_ALARM


def test_a_control_keeps_to_its_classes():
    spray = {"controls.spray": {"host_survival": 0.5, "classes": ["soy", 4]}}
    model = stepped(scenario(spray, space={"network": farms()}))
    assert model.density["pest"].tolist() == [8, 4, 4, 8]


def test_a_scenario_keeps_its_graph_as_it_was():
    graph = farms()
    first = moving({"network": graph})
    graph.add_edge("alone", 7)
    assert first == moving({"network": farms()}) != moving({"network": graph})
    assert first.updated({"space.network": graph}) == moving({"network": graph})
    for same in (pickle.loads(pickle.dumps(first)), copy.deepcopy(first), first.updated({})):
        assert same == first


@pytest.mark.parametrize("graph", [farms(), tangle(nx.MultiDiGraph, 40), nx.empty_graph(2)])
def test_a_saved_result_runs_again_to_the_bit(tmp_path, graph):
    keys = {
        "hosts.pest.initial": {"uniform": {"low": 0, "high": 9}},
        "hosts.pest.dispersal.fraction": 0.3,
    }
    result = simulate(scenario(keys, space={"network": graph}, steps=4))
    result.save(tmp_path / "first")
    loaded = Result.load((tmp_path / "first").rename(tmp_path / "moved"))
    again = simulate(Scenario.load(tmp_path / "moved" / "scenario.toml"))
    assert loaded.maps["pest"].dims == ("replicate", "step", "node")
    assert loaded.maps["node"].to_numpy().tolist() == list(map(str, graph))
    assert loaded.maps.equals(result.maps)
    assert again.maps.equals(result.maps)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"space.boundary": "periodic"}, "space.boundary: has no meaning on a network"),
        ({"space.neighborhood": "moore"}, "space.neighborhood: has no meaning on a network"),
        ({"space.fields": [2, 2]}, "space.fields: has no meaning on a network"),
        ({"space.shape": [2, 2]}, "both shape and network"),
        ({"space.directed": True}, "space.directed: is for an edge list"),
        ({"space.network": 3}, "space.network: cannot be 3"),
        ({"space.network": nx.Graph()}, "no nodes"),
        ({"space.network": nx.Graph([(1, "1")])}, 'two nodes are named "1"'),
        ({"space.network": nx.Graph([(1, 2, {"weight": -1})])}, 'has the weight "-1"'),
        ({"space.network": nx.Graph([(1, 2, {"weight": np.nan})])}, 'has the weight "nan"'),
        ({"hosts.pest.dispersal.kernel": "gaussian"}, 'kernel: "gaussian" needs a map'),
        ({"hosts.pest.initial": {"value": 1, "at": ["alnoe"]}}, 'Did you mean "alone"'),
        ({"hosts.pest.initial": {"value": 1, "at": [[0, 1]]}}, "there is no node"),
        ({"hosts.pest.initial": {"by_class": {"rice": 1}}}, "which has 4, maize, soy"),
        ({"hosts.pest.growth.factor": {"by_class": {"soy": 1}}}, 'no value at node "São João"'),
    ],
)
def test_what_cannot_be_honored_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        moving({"network": farms()}).updated(changes)


@pytest.mark.parametrize("graph", [farms(), nx.gn_graph(9, seed=1), tangle(nx.Graph, 300)])
def test_each_node_is_drawn_at_a_place_of_its_own_in_its_color(graph):
    chance = {"hosts.pest.initial": {"uniform": {"low": 1, "high": 2}}}
    result = simulate(scenario(chance, space={"network": graph}))
    figure = overview(result)
    figure.canvas.draw()
    drawn = [item for item in figure.findobj(PathCollection) if item.get_array() is not None][-1]
    np.testing.assert_array_equal(drawn.get_array(), result.maps["pest"][0, -1])
    assert len(np.unique(drawn.get_offsets(), axis=0)) == len(graph)


def test_a_layout_puts_linked_nodes_near_each_other():
    sources, targets = np.array(
        nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30)).edges
    ).T
    places = layout(900, sources, targets)
    assert np.hypot(*(places[sources] - places[targets]).T).max() < np.ptp(places) / 10


def test_a_raster_of_values_is_refused(tmp_path):
    initial = {"raster": write_grid(tmp_path / "start.asc", [[1, 2, 3, 4]])}
    with pytest.raises(InputError, match=r"initial.*a raster has no meaning on a network"):
        scenario({"hosts.pest.initial": initial}, space={"network": farms()})
