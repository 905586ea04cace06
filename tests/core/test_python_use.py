"""What users do in a script or a notebook: reuse a folder, pickle, and pass what they have."""

import gc
import json
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest

import meanfield as mf
from abm import InputError, IPMModel, Result, Scenario, analyze, bifurcation, simulate
from abm._results import simulation
from experiments import compare, fit_response, optimize, sampling_plan, sweep

STARTS = {"hosts.pest.initial": [1, 5]}


def doubling(initial=3):
    growth = {"model": "exponential", "factor": 2}
    return Scenario(steps=2, seed=1, hosts={"pest": {"initial": initial, "growth": growth}})


def test_a_result_never_shows_the_run_that_replaced_it(tmp_path):
    made = simulate(doubling(), out=tmp_path)
    loaded = Result.load(tmp_path)
    simulate(doubling(50), out=tmp_path, overwrite=True)
    for use in (
        lambda: made.maps,
        lambda: loaded.maps,
        lambda: loaded.scenario,
        lambda: made.save(tmp_path / "copy"),
    ):
        with pytest.raises(InputError, match="has changed since"):
            use()


def test_a_result_saved_over_itself_keeps_its_maps(tmp_path):
    result = simulate(doubling(), out=tmp_path)
    result.save(tmp_path, overwrite=True)
    assert result.maps["pest"].values.ravel().tolist() == [3, 12]


def test_a_pickle_of_large_maps_outlives_the_result(monkeypatch):
    monkeypatch.setattr(simulation, "_MAP_BYTES_IN_MEMORY", 0)
    result = simulate(doubling())
    assert "pest" in result.maps
    stored = pickle.dumps(result)
    del result
    gc.collect()
    assert pickle.loads(stored).maps["pest"].values.ravel().tolist() == [3, 12]


@pytest.mark.parametrize(
    "experiment",
    [
        partial(sweep, doubling(), STARTS),
        partial(compare, [doubling(1), doubling(5)]),
        partial(optimize, doubling(), STARTS, injury="peak_pest", max_injury=10),
    ],
    ids=["sweep", "compare", "optimize"],
)
def test_a_pickle_of_an_experiment_outlives_it(experiment):
    stored = pickle.dumps(experiment(replicates=1, workers=1, progress=lambda done, total: None))
    gc.collect()
    assert pickle.loads(stored).runs["final_pest"].tolist() == [4, 20]


@pytest.mark.parametrize(
    "use", [simulate, IPMModel, analyze, lambda name: bifurcation(name, {"steps": [40, 50]})]
)
def test_a_name_in_place_of_a_scenario_is_explained(use):
    with pytest.raises(InputError, match=r"Scenario\.load"):
        use("farm")


def pair(rate):
    return mf.Generations(mf.Host(mf.Exponential(factor=2)), mf.Parasitoid(mf.Attack(rate=rate)))


def test_a_pandas_start_goes_by_its_labels():
    assert pair(0.1).start(pd.Series({"parasitoid": 1, "host": 3})).tolist() == [3, 1]


def test_a_pandas_column_of_rates_is_not_taken_for_no_attack():
    with pytest.raises(ValueError, match="to_numpy"):
        pair(pd.Series([0.1, 0.2])).run([3, 1], steps=1)


def test_numpy_values_serve_as_options():
    trials = {"offered": [5, 10, 20, 40], "eaten": [3, 6, 9, 12]}
    fit = fit_response(trials, density="offered", eaten="eaten", types=np.int64(1))
    assert list(fit.estimates) == ["rate"]
    plan = sampling_plan(threshold=np.int64(5), taylor=np.array([2, 1.2]), max_samples=np.int64(9))
    plain = sampling_plan(threshold=5, taylor=(2, 1.2), max_samples=9)
    assert json.loads(json.dumps(plan.to_dict())) == plain.to_dict()
