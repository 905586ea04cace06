"""Arguments of the wrong kind, from Python, are refused by name."""

import numpy as np
import pytest

import viz
from abm import InputError, IPMModel, analyze, simulate
from experiments import compare
from tests.core.scenarios import scenario


@pytest.mark.parametrize("value", [1.5, "2", -1, np.nan, np.inf, True])
@pytest.mark.parametrize("name", ["threads", "replicate", "workers"])
def test_a_count_is_a_whole_number(name, value):
    make = (lambda each, **count: compare([each, each], **count)) if name == "workers" else IPMModel
    with pytest.raises(InputError, match=f"^{name}: must be a whole number"):
        make(scenario({}), **{name: value})


@pytest.mark.parametrize("two", [2.0, np.int64(2), np.float32(2)])
def test_a_whole_number_may_come_from_a_table(two):
    model = IPMModel(scenario({}), replicate=two, threads=two)
    assert repr((model.replicate, model.threads)) == "(2, 2)"


@pytest.mark.parametrize(
    ("call", "mend"),
    [
        (simulate, "Scenario.load"),
        (analyze, "Scenario.load"),
        (IPMModel, "Scenario.load"),
        (viz.overview, "Result.load"),
        (lambda given: viz.animate(given, given / "run.gif"), "Result.load"),
    ],
)
def test_a_path_is_not_what_it_holds(call, mend, tmp_path):
    with pytest.raises(InputError, match=mend):
        call(tmp_path)
    assert not any(tmp_path.iterdir())
