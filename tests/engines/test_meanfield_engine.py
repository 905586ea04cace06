import copy
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from abm import IPMModel, Scenario, SimulationError

CASES = Path(__file__).parents[1] / "cases"
ONE_PATCH = [path for path in sorted(CASES.glob("*.toml")) if "[space]" not in path.read_text()]
DOUBLING = {"initial": 10, "growth": {"model": "exponential", "factor": 2}}
WASP = {"initial": 5, "attack": {"rate": 0.1}}


def model_of(**keys):
    keys = {"steps": 20, "engine": "meanfield", "seed": 1, "hosts": {"pest": DOUBLING}} | keys
    return IPMModel(Scenario(**keys))


def series(model, steps):
    rows = [model.census]
    for _ in range(steps):
        model.step()
        rows.append(model.census)
    return pd.DataFrame(rows)


@pytest.mark.parametrize("path", ONE_PATCH, ids=lambda path: path.stem)
def test_the_cases_of_one_patch(path):
    scenario = Scenario.load(path, {"engine": "meanfield"})
    expected = pd.read_csv(path.with_suffix(".csv")).drop(columns="step")
    found = series(IPMModel(scenario), scenario.steps)[expected.columns]
    tolerance = 1e-6 if scenario.time == "continuous" else 1e-9
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=0)


def test_it_averages_space_and_says_so():
    spotty = {"initial": {"value": 60, "at": [[0, 0]]}, "dispersal": {"fraction": 0.5}}
    model = model_of(
        space={"shape": [2, 3], "boundary": "absorbing"}, hosts={"pest": DOUBLING | spotty}
    )
    assert series(model, 2).pest.tolist() == [10, 20, 40]
    notes = " ".join(model.notes)
    assert all(words in notes for words in ("6 patches", "hosts.pest.initial", "absorbing"))
    assert model_of().notes == []


def test_a_hook_sees_and_changes_the_hosts_between_stages():
    model, seen = model_of(parasitoids={"wasp": WASP}), []

    def halve(model):
        seen.append(model.density["pest"].item())
        model.density["pest"] = seen[-1] / 2

    model.add_hook("parasitism", halve)
    model.step()
    escaped = 10 * math.exp(-0.5)
    assert seen == pytest.approx([escaped])
    assert [model.census["pest"], model.census["wasp"]] == pytest.approx([escaped, 10 - escaped])


def test_each_pulse_of_a_step_is_paid_for():
    # From 5, hosts double to the threshold once in each unit of time.
    pest = {"initial": 5, "growth": {"model": "exponential", "rate": math.log(2)}}
    spray = {"timing": "on-crossing", "threshold": 10, "host_survival": 0.5, "cost": 7}
    model = model_of(
        time="continuous",
        step_length=3.5,
        hosts={"pest": pest},
        controls={"spray": spray},
        economics={},
    )
    model.step()
    assert [model.census[key] for key in ("pest", "cost")] == pytest.approx([5 * 2**0.5, 21])


def test_endless_pulsing_names_the_control_and_leaves_the_last_census():
    pest = {"initial": 9, "growth": {"model": "exponential", "rate": 1}}
    weak = {"timing": "on-crossing", "threshold": 10, "host_survival": 0.9999}
    model = model_of(time="continuous", hosts={"pest": pest}, controls={"drizzle": weak})
    with pytest.raises(SimulationError, match="drizzle"):
        model.step()
    assert model.density["pest"].item() == 9


def test_values_by_species_reach_only_their_species():
    model = model_of(
        hosts={"moth": DOUBLING, "aphid": DOUBLING},
        parasitoids={"wasp": WASP | {"attack": {"rate": {"by_species": {"moth": 0.1}}}}},
        controls={"spray": {"case": 3, "host_survival": {"by_species": {"moth": 0.5}}}},
    )
    model.step()
    escaped = 10 * math.exp(-0.5)
    found = [model.census[name] for name in ("aphid", "moth", "wasp")]
    assert found == pytest.approx([20, escaped, (10 - escaped) / 2])


def test_the_resistance_allele_is_reported():
    pest = DOUBLING | {"resistance": {"frequency": 0.5, "dominance": 0}}
    model = model_of(hosts={"pest": pest}, controls={"spray": {"host_survival": 0.2}})
    # Survivors: SS 0.05, RS 0.1, RR 0.25.
    assert series(model, 1).pest_resistance.tolist() == pytest.approx([0.5, 0.3 / 0.4])


def test_blowflies_run_by_the_day_under_the_default_engine():
    fly = {"initial": 100, "growth": {"model": "readshaw-cuff", "delay": 2}}
    model = model_of(engine="density", hosts={"fly": fly})
    assert series(model, 4).fly.tolist() == pytest.approx([100, 1080, 1864, 2491.2, 12792.96])


def test_a_copy_goes_on_alone_and_an_update_takes_effect():
    model = model_of()
    model.step()
    twin = copy.deepcopy(model)
    twin.update(twin.settings.updated({"hosts.pest.growth.factor": 3}))
    assert [series(m, 1).pest[1] for m in (twin, model)] == [60, 40]


@pytest.mark.parametrize("time", ["generations", "continuous"])
def test_an_explosion_is_a_result(time):
    pest = {"initial": 1, "growth": {"model": "exponential", "rate": 200}}
    model = model_of(time=time, hosts={"pest": pest})
    series(model, 2)
    assert model.status == "unbounded"
