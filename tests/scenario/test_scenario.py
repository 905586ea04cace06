import pickle

import numpy as np
import pytest
from pydantic import ValidationError

from abm import InputError, Scenario, presets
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
