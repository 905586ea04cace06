"""Each form of a number, seen through the growth factor of a host that starts at 1."""

import numpy as np
import pytest
from scipy import stats

from abm import IPMModel, SimulationError, simulate
from tests.core.scenarios import scenario, write_grid

NAN = np.nan


def factors(form, steps=1, **keys):
    """The factor on each step and patch."""
    model = IPMModel(scenario({"hosts.pest.growth.factor": form}, steps=steps, **keys))
    found = []
    for _ in range(steps):
        model.density["pest"] = 1
        model.step()
        found.append(model.density["pest"])
    return np.array(found)


@pytest.fixture
def space(tmp_path):
    return {"raster": write_grid(tmp_path / "map.asc", [[1, 1, 4], [-1, 7, 4]])}


def test_by_class(space):
    found = factors({"by_class": {1: 2, 4: 3}, "elsewhere": 5}, space=space)
    np.testing.assert_array_equal(found[0], [[2, 2, 3], [NAN, 5, 3]])


def test_by_raster_whose_holes_differ(space, tmp_path):
    rates = write_grid(tmp_path / "rates.asc", [[0.1, -1, 0.3], [9, 0.5, 0.6]])
    found = factors({"raster": rates, "elsewhere": 7}, space=space)
    np.testing.assert_array_equal(found[0], [[0.1, 7, 0.3], [NAN, 0.5, 0.6]])


def test_at_rows_and_columns(space):
    found = factors({"value": 2, "at": [[0, 2], [1, 1]], "elsewhere": 1}, space=space)
    np.testing.assert_array_equal(found[0], [[1, 1, 2], [NAN, 2, 1]])


def test_cosine():
    found = factors({"cosine": {"mean": 2, "amplitude": 1, "period": 6}}, 7)
    np.testing.assert_allclose(found.ravel(), [3, 2.5, 1.5, 1, 1.5, 2.5, 3])


def test_series_in_a_brazilian_spreadsheet_ends_with_its_rows(tmp_path):
    (tmp_path / "f.csv").write_bytes("Geração;Fator\r\n0;1,5\r\n1;0,25\r\n".encode("cp1252"))
    form = {"series": {"file": tmp_path / "f.csv", "column": "fator"}}
    assert factors(form, 2).ravel().tolist() == [1.5, 0.25]
    model = IPMModel(scenario({"hosts.pest.growth.factor": form}, steps=2))
    model.step()
    model.step()
    with pytest.raises(SimulationError, match="ends after 2 steps"):
        model.step()


def test_a_product_of_space_and_time(space):
    form = {
        "product": [
            2,
            {"by_class": {1: 1, 4: 3, 7: 0}},
            {"cosine": {"mean": 2, "amplitude": 1, "period": 2}},
        ]
    }
    np.testing.assert_allclose(
        factors(form, 2, space=space), [[[6, 6, 18], [NAN, 0, 18]], [[2, 2, 6], [NAN, 0, 6]]]
    )


@pytest.mark.parametrize(
    ("name", "terms", "law"),
    [
        ("normal", {"mean": 10, "sd": 1.5}, stats.norm(10, 1.5)),
        ("uniform", {"low": 1, "high": 3}, stats.uniform(1, 2)),
    ],
)
@pytest.mark.parametrize(
    ("per", "steps", "shape"),
    [("step", 1500, [1, 2]), ("patch", 2, [60, 50]), ("patch-step", 5, [200, 100])],
)
def test_draws_follow_their_law(name, terms, law, per, steps, shape):
    """Six tests at 1e-4 each: a sound generator fails one for one seed in 1,700."""
    found = factors({name: terms, "per": per}, steps, space={"shape": shape})
    assert (found[0] == found[1]).all() == (per == "patch")
    assert (found[:, 0, 0] == found[:, 0, 1]).all() == (per == "step")
    assert stats.kstest(np.unique(found), law.cdf).pvalue > 1e-4


def test_draws_for_each_patch_and_step_are_uncorrelated():
    """Each correlation is held to 4.5 standard errors, which chance passes once in 150,000."""
    found = factors(
        {"normal": {"mean": 10, "sd": 1, "per": "patch-step"}}, 4, space={"shape": [150, 150]}
    )
    for axis in range(3):
        one, other = (np.delete(found, end, axis).ravel() for end in (0, -1))
        assert abs(np.corrcoef(one, other)[0, 1]) < 4.5 / np.sqrt(one.size)


@pytest.mark.parametrize("per", ["step", "patch", "patch-step"])
def test_draws_are_clipped_to_the_range_of_their_key(per):
    spray = {"host_survival": {"normal": {"mean": 0.5, "sd": 1e6}, "per": per}}
    result = simulate(scenario(controls={"spray": spray}, space={"shape": [4, 4]}), replicates=30)
    assert set(np.unique(result.maps["pest"])) == {0, 8}


def test_a_start_is_drawn_for_each_patch_unless_told_otherwise():
    def start(**per):
        form = {"uniform": {"low": 0, "high": 1}, **per}
        return IPMModel(scenario({"hosts.pest.initial": form}, space={"shape": [3, 3]})).density[
            "pest"
        ]

    assert len(np.unique(start())) == 9
    assert len(np.unique(start(per="step"))) == 1


def test_python_sees_the_same_draws_as_the_kernels():
    form, space = {"normal": {"mean": 3, "sd": 1}, "per": "patch-step"}, {"shape": [9, 70]}
    means = [
        factors(form, 3, space=space, engine=engine).mean(axis=(1, 2))
        for engine in ("density", "meanfield")
    ]
    np.testing.assert_allclose(*means, rtol=1e-13)
