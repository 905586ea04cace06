import networkx as nx
import pytest

from abm import InputError, Scenario
from abm._space.fields import fields
from abm._space.loading import load_landscape
from tests.core.scenarios import scenario, write_grid
from tests.space.test_networks import farms

CLASSES = [[1, 1, 2, 1], [2, 1, -1, 1], [1, 2, -1, -1]]


def found(**space):
    settings = scenario(space=space)
    result = fields(load_landscape(settings), settings.space)
    return result.labels.tolist(), list(result.names)


def test_patches_of_one_class_join_by_their_sides(tmp_path):
    labels, names = found(raster=write_grid(tmp_path / "map.asc", CLASSES))
    assert labels == [[0, 0, 1, 2], [3, 0, -1, 2], [4, 5, -1, -1]]
    assert names == list(range(6))
    assert found(shape=[2, 2]) == ([[0, 0], [0, 0]], [0])


def test_blocks_tile_the_map_and_empty_ones_are_no_fields(tmp_path):
    labels, names = found(raster=write_grid(tmp_path / "map.asc", CLASSES), fields=[2, 2])
    assert (labels, names) == ([[0, 0, 1, 1], [0, 0, -1, 1], [2, 2, -1, -1]], [0, 1, 2])


def test_a_raster_names_the_fields(tmp_path):
    owners = write_grid(tmp_path / "fields.asc", [[70, 5, 5, 70], [-1, 5, 9, 0], [0, 0, 9, 9]])
    labels, names = found(raster=write_grid(tmp_path / "map.asc", CLASSES), fields=owners)
    assert (labels, names) == ([[2, 1, 1, 2], [-1, 1, -1, 0], [0, 0, -1, -1]], [0, 5, 70])


@pytest.mark.parametrize(("rows", "message"), [([[1, 1.5]], "whole"), ([[1], [2]], "2 × 1 cells")])
def test_a_faulty_raster_of_fields_is_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=f"space.fields: .*{message}"):
        found(shape=[1, 2], fields=write_grid(tmp_path / "fields.asc", rows))


def test_a_node_is_in_its_field_or_is_one():
    assert found(network=farms()) == ([0, 0, 1, 2], ["north", "7", "alone"])
    assert found(network=nx.path_graph("ab")) == ([0, 1], ["a", "b"])


def test_a_users_file_beside_a_preset_is_in_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    preset = Scenario.load("farm")
    write_grid(tmp_path / "mine.asc", [[1, 2], [3, 4]])
    changes = {"space.raster": "mine.asc", "hosts": {"pest": scenario().to_dict()["hosts"]["pest"]}}
    for changed in (preset.updated(changes), Scenario.load("farm", changes)):
        assert changed.space.raster == tmp_path / "mine.asc"
