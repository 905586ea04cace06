"""Controls and money on tiny maps, worked out by hand."""

import math

import numpy as np
import pytest

from abm import simulate
from tests.core.scenarios import scenario, stepped, write_grid

ROW = {"shape": [1, 4]}
START = {"pest": [[10, 20, 30, 60]]}
HALVING_WASP = {"wasp": {"initial": 1, "attack": {"rate": math.log(2)}}}


def sprayed(control, **keys):
    return stepped(
        scenario(**{"space": ROW} | keys, controls={"spray": {"host_survival": 0.5, **control}}),
        START,
    )


def test_each_patch_at_or_above_the_threshold_is_treated():
    model = sprayed({"threshold": 30})
    assert model.density["pest"].tolist() == [[10, 20, 15, 30]]
    assert model.treated.tolist() == [[False, False, True, True]]
    assert model.census["treated"] == model.census["treated_spray"] == 0.5


@pytest.mark.parametrize(
    ("threshold", "expected"), [(40, [10, 10, 30, 30]), (40.001, [10, 20, 30, 60])]
)
def test_a_landscape_decides_by_the_mean_of_its_classes(tmp_path, threshold, expected):
    space = {"raster": write_grid(tmp_path / "map.asc", [[2, 1, 2, 1]])}
    model = sprayed({"threshold": threshold, "scope": "landscape", "classes": [1]}, space=space)
    assert model.density["pest"].tolist() == [expected]


@pytest.mark.parametrize(
    ("calendar", "steps"),
    [
        ({"start": 2, "every": 3, "stop": 8}, [2, 5, 8]),
        ({"at": [7, 0, 99]}, [0, 7]),
        ({"at": []}, []),
        ({"start": 10}, [10, 11]),
    ],
)
def test_the_calendar(calendar, steps):
    series = simulate(scenario(steps=12, controls={"spray": calendar})).series
    assert (series["step"][series["treated"] == 1] - 1).tolist() == steps


def test_controls_act_in_file_order_and_a_patch_counts_once():
    controls = {
        "z": {"threshold": 30, "host_survival": 0.5},
        "a": {"threshold": 20, "host_survival": 0.25},
    }
    model = stepped(scenario(space=ROW, controls=controls), START)
    assert model.density["pest"].tolist() == [[10, 5, 15, 7.5]]
    assert [model.census[key] for key in ("treated_z", "treated_a", "treated")] == [0.5, 0.5, 0.75]


@pytest.mark.parametrize(
    ("control", "hosts", "parasitoids"),
    [
        ({"case": 1}, 1, 1),
        ({"case": 2}, 1, 4),
        ({"case": 3}, 1, 1),
        ({"case": 4, "parasitoid_survival": 0}, 2, 0),
    ],
)
def test_hassells_cases(control, hosts, parasitoids):
    model = stepped(
        scenario(parasitoids=HALVING_WASP, controls={"spray": {"host_survival": 0.25, **control}})
    )
    assert [model.census["pest"], model.census["wasp"]] == pytest.approx([hosts, parasitoids])


def test_case_three_applies_one_draw_to_both_kinds_of_host():
    spray = {"case": 3, "host_survival": {"uniform": {"low": 0, "high": 1}, "per": "patch-step"}}
    density = stepped(
        scenario(space=ROW, parasitoids=HALVING_WASP, controls={"spray": spray})
    ).density
    assert len(np.unique(density["pest"])) == 4
    np.testing.assert_allclose(density["wasp"], density["pest"], rtol=1e-14)


def test_the_threshold_counts_parasitized_hosts():
    spray = {"case": 2, "threshold": 8, "host_survival": 0}
    assert (
        stepped(scenario(parasitoids=HALVING_WASP, controls={"spray": spray})).census["pest"] == 0
    )


def test_a_trough_does_not_starve_the_parasitoid():
    wasp = {"initial": 1e-30, "attack": {"rate": 0.1, "aggregation": 0.5}}
    assert stepped(scenario(parasitoids={"wasp": wasp})).census["wasp"] == pytest.approx(
        8e-31, rel=1e-14, abs=0
    )


def test_extinct_below_clears_only_what_is_below():
    model = stepped(scenario({"hosts.pest.extinct_below": 20}, space=ROW), START)
    assert model.density["pest"].tolist() == [[0, 20, 30, 60]]


def test_money_is_per_unit_area_of_crop(tmp_path):
    model = sprayed(
        {"threshold": 30, "cost": {"by_class": {1: 40, 3: 10}}, "release": 3, "release_cost": 2},
        space={"raster": write_grid(tmp_path / "map.asc", [[1, 2, 3, 1]])},
        parasitoids={"wasp": {"initial": 0, "attack": {"rate": 0}}},
        economics={
            "crop_value": {"by_class": {1: 900, 2: 300}},
            "loss_per_host": 0.04,
            "injury_level": 20,
        },
    )
    # The hosts are now 10, 20, 15 and 30. The third patch is treated, but is not crop.
    assert model.census["cost"] == pytest.approx((10 + 6 + 40 + 6) / 3)
    assert model.census["loss"] == pytest.approx((900 * 0.4 + 300 * 0.8 + 900 * 1) / 3)
    assert model.census["above_injury"] == pytest.approx(1 / 3)
    assert model.census["released"] == pytest.approx(6 / 3)
    assert (model.census["pest_on_crop"], model.census["worst_patch"]) == (20, 30)


def test_pedigos_injury_level_is_derived_only_from_plain_numbers():
    plain = scenario(
        controls={"spray": {"host_survival": 0.25, "cost": 45}},
        economics={"crop_value": 600, "loss_per_host": 0.001},
    )
    assert plain.injury_level == pytest.approx(100)
    assert plain.updated({"economics.injury_level": 7}).injury_level == 7
    assert plain.updated({"controls.other.host_survival": 0.5}).injury_level is None
    varying = plain.updated({"controls.spray.cost": {"uniform": {"low": 1, "high": 2}}})
    assert simulate(varying).series["above_injury"].isna().all()
