import pickle

import numpy as np
import pytest
from pydantic import ValidationError

from abm import InputError, Scenario, analyze, presets
from tests.core.scenarios import STILL, scenario


def test_updated_leaves_the_original_as_it_was():
    farm = Scenario.load("farm")
    changed = farm.updated(
        {"controls.ipm.threshold": np.float32(25), "controls.ipm.classes.1": 3, "economics": None}
    )
    assert (
        changed.controls["ipm"].threshold,
        changed.controls["ipm"].classes,
        changed.economics,
    ) == (25, (1, 3), None)
    assert farm == Scenario.load("farm") != changed
    with pytest.raises(ValidationError, match="frozen"):
        farm.steps = 3


def test_a_name_with_a_dot_goes_in_quotes():
    dotted = scenario({'hosts."D. saccharalis".initial': 3}, hosts={"D. saccharalis": STILL})
    assert dotted.hosts["D. saccharalis"].initial == 3


@pytest.mark.parametrize("name", presets())
def test_a_preset_survives_saving_and_pickling(name, tmp_path):
    preset = Scenario.load(name)
    assert pickle.loads(pickle.dumps(preset)) == preset
    preset.save(tmp_path / "a" / "saved.toml")
    saved = Scenario.load((tmp_path / "a").rename(tmp_path / "moved") / "saved.toml")
    assert [file.read_bytes() for file in saved.files] == [
        file.read_bytes() for file in preset.files
    ]
    assert (saved.hosts, saved.parasitoids, saved.controls) == (
        preset.hosts,
        preset.parasitoids,
        preset.controls,
    )


def test_saving_never_overwrites_unasked(tmp_path):
    (tmp_path / "farm.asc").write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        Scenario.load("farm").save(tmp_path / "farm.toml")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_name_with_an_apostrophe_needs_no_quotes():
    controls = {"farmer's": {"host_survival": 0.5, "stop": 9}}
    changed = scenario({"controls.farmer's.threshold": 3}, controls=controls)
    assert changed.controls["farmer's"].threshold == 3
    assert analyze(changed).attractor.densities.item() == 2  # 8, 4, and then under the threshold


@pytest.mark.parametrize(
    "table",
    [
        lambda _: scenario().controls,  # the default, which all scenarios share
        lambda farm: farm.hosts,
        lambda farm: farm.hosts["borer"].growth.capacity.by_class,
        lambda farm: farm.controls["ipm"].release.by_species,
    ],
)
def test_no_table_of_a_scenario_can_be_changed_in_place(table):
    farm = Scenario.load("farm", {"controls.ipm.release": {"by_species": {"wasp": 1}}})
    for case in (farm, pickle.loads(pickle.dumps(farm))):
        for change in (
            lambda t: t.__setitem__("x", 1),
            lambda t: t.update(x=1),
            lambda t: t.clear(),
        ):
            with pytest.raises(TypeError, match="updated"):
                change(table(case))


def test_scenarios_are_equal_only_if_their_controls_act_in_the_same_order():
    spray, release = {"spray": {"host_survival": 0.5}}, {"late": {"threshold": 6}}
    orders = (spray | release, release | spray, spray | release)
    assert len({scenario(controls=controls) for controls in orders}) == 2
