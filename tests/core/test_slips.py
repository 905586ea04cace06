"""A user's slip must end in a message, not in the numbers of another scenario."""

import pytest

from abm import InputError, Scenario, analyze, simulate
from experiments import sweep

BRIEF = {"steps": 3}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"controls.imp.host_survival": 0.5}, 'no control "imp". Did you mean "ipm"'),
        ({"controls.spray.threshold": 5}, 'no control "spray". Choose from: ipm'),
        ({"controls.spray": None}, 'no control "spray"'),
        ({"controls.spray.cost": None}, 'no control "spray"'),
        ({"hosts.borrer.initial": 5}, 'no host "borrer". Did you mean "borer"'),
        ({"controls.ipm.treshold": None}, 'Did you mean "threshold"'),
        ({"control.ipm": None}, 'Did you mean "controls"'),
        ({"parasitoids.wasp.aggregation": None}, "no such key to remove"),
        ({"controls.ipm.survival": None}, "no such key to remove"),
        ({"weather.heat": None}, "no such key to remove"),
    ],
)
def test_a_change_under_a_wrong_name_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Scenario.load("farm", changes)


@pytest.mark.parametrize(
    ("changes", "controls"),
    [
        ({"controls.late.start": 5, "controls.late.release": 2}, ["ipm", "late"]),
        ({"controls.ipm2.release": 2}, ["ipm", "ipm2"]),
        ({"controls.imp": {"release": 2}, "controls.imp.start": 3}, ["ipm", "imp"]),
        ({"controls.ipm": None, "controls.ipm.release": 2}, ["ipm"]),
        ({"controls.ipm.stop": None, "weather.warming": None}, ["ipm"]),
        ({"hosts.borer.growth.exponent": None, "controls.ipm.cost.normal.per": None}, ["ipm"]),
    ],
)
def test_a_change_that_is_meant_is_made(changes, controls):
    assert list(Scenario.load("farm", changes).controls) == controls


def test_a_stray_key_of_the_file_can_be_removed(tmp_path):
    Scenario.load("hassell-1", BRIEF).save(file := tmp_path / "stray.toml")
    file.write_text(f"author = 1\n{file.read_text()}")
    assert Scenario.load(file, {"author": None}).steps == 3


def with_control(known, new):
    scenario = Scenario.load("hassell-1", {"controls": {known: {"release": 1}}})
    return scenario.updated({f"controls.{new}.host_survival": 0.5})


@pytest.mark.parametrize(
    ("known", "new"),
    [
        ("early_spray", "late_spray"),
        ("spray_a", "spray_b"),
        ("sprayA", "sprayB"),
        ("spray10", "spray11"),
        ("spray", "respray"),
        ("spray", "spray_b"),
    ],
)
def test_a_control_may_be_named_after_another(known, new):
    assert list(with_control(known, new).controls) == [known, new]


@pytest.mark.parametrize(
    ("known", "new"),
    [
        ("spray", "sprays"),
        ("ipm", "IPM"),
        ("ipm2", "ipm"),
        ("early_spray", "earlyspray"),
        ("early_spray", "early-spray"),
        ("early_spray", "erly_spray"),
    ],
)
def test_a_misspelled_control_is_not_added(known, new):
    with pytest.raises(InputError, match=f'Did you mean "{known}"'):
        with_control(known, new)


def test_a_species_given_in_full_is_added_whatever_its_name():
    changes = {"parasitoids.wisp.initial": 1, "parasitoids.wisp.attack.rate": 0.1}
    assert list(Scenario.load("hassell-1", changes).parasitoids) == ["wasp", "wisp"]


def test_a_sweep_says_that_it_adds_a_control(caplog):
    sweep(Scenario.load("farm", BRIEF), {"controls.spray.host_survival": [0.2, 0.4]}, workers=1)
    assert 'no control "spray"' in caplog.text


def test_a_control_that_does_nothing_and_an_unstated_area_get_notes():
    changes = BRIEF | {"controls.idle": {"threshold": 3}, "engine": "counts"}
    notes = " ".join(simulate(Scenario.load("farm", changes)).summary["notes"])
    assert "controls.idle has no effect" in notes
    assert "a density of 1 is one insect" in notes


def test_one_well_mixed_patch_has_the_value_of_the_crop_not_of_the_land():
    prices = {"crop_value": {"by_class": {1: 900}}, "loss_per_host": 0}
    scenario = Scenario.load("farm", BRIEF | {"controls": None, "economics": prices})
    for engine in ("meanfield", "density"):
        outcomes = simulate(scenario.updated({"engine": engine})).summary["outcomes"]
        assert outcomes["net_return"] == pytest.approx(3 * 900)


def test_there_is_no_net_return_without_a_crop_value():
    outcomes = simulate(Scenario.load("farm", BRIEF | {"economics": {"injury_level": 9}})).outcomes
    assert outcomes[["loss", "cost_and_loss", "net_return"]].isna().all(axis=None)
    assert outcomes["cost"].notna().all()


def test_analysis_names_the_mean_that_would_let_it_go_on(tmp_path):
    (table := tmp_path / "factors.csv").write_text("factor\n1\n2\n6\n")
    factor = {"series": {"file": table, "column": "factor"}}
    scenario = Scenario.load("farm", BRIEF | {"hosts.borer.growth.factor": factor})
    assert "hosts.borer.growth.factor=3." in analyze(scenario).reasons["attractor"]


@pytest.mark.parametrize(
    "work",
    [
        lambda scenario, out: simulate(scenario, out=out, overwrite=True),
        lambda scenario, out: simulate(scenario).save(out, overwrite=True),
        lambda scenario, out: sweep(scenario, {"steps": [1, 2]}, out=out, overwrite=True),
    ],
    ids=["simulate", "save", "sweep"],
)
def test_results_never_replace_the_scenario_that_made_them(tmp_path, work):
    Scenario.load("hassell-1", BRIEF).save(file := tmp_path / "scenario.toml")
    file.write_text(text := f"# My notes\n{file.read_text()}")
    with pytest.raises(InputError, match="is an input"):
        work(Scenario.load(file), tmp_path)
    assert file.read_text() == text


def test_a_result_can_be_run_again_in_its_own_folder(tmp_path):
    simulate(Scenario.load("hassell-1", BRIEF), out=tmp_path)
    again = Scenario.load(tmp_path / "scenario.toml", {"steps": 5})
    assert len(simulate(again, out=tmp_path, overwrite=True).series) == 6
