"""What a release stored opens, whole, in every later one. The samples must never be remade."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import viz
from abm import Result, Scenario, simulate
from experiments._findings.base import Findings
from experiments._runs import experiment
from tests.cli import cotesia

SWEEP = ["sweep", "scenario.toml", "--vary", "controls.spray.threshold=10,30", "--out", "sweep"]


@pytest.fixture(
    autouse=True,
    params=sorted(Path(__file__).with_name("stored").iterdir()),
    ids=lambda path: path.name,
)
def in_a_copy(request, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / "copy"))


def test_a_scenario_gives_the_numbers_that_it_gave():
    stored = Result.load("result")
    for scenario in (Scenario.load("scenario.toml"), stored.scenario):
        again = simulate(scenario)
        pd.testing.assert_frame_equal(again.series[stored.series.columns], stored.series, rtol=1e-6)
        pd.testing.assert_frame_equal(again.fields[stored.fields.columns], stored.fields, rtol=1e-6)
        np.testing.assert_allclose(again.maps["pest"], stored.maps["pest"], rtol=1e-6)


def test_a_result_opens_and_is_drawn_without_its_inputs():
    Path("map.asc").unlink()
    stored = Result.load("result")
    assert (stored.status, len(stored.series), len(stored.outcomes)) == ("completed", 14, 2)
    assert dict(stored.maps.sizes) == {"replicate": 2, "step": 3, "y": 3, "x": 5}
    assert viz.overview(stored).get_suptitle() == "A stored sample"


def test_a_later_version_reopens_a_sweep_but_adds_no_runs_to_it(monkeypatch):
    made_with = json.loads(Path("sweep/experiment.json").read_text())["versions"]
    monkeypatch.setattr(experiment, "numerical_versions", lambda _: made_with | {"cotesia": "99"})
    stored = pd.read_csv("sweep/runs.csv")

    refused = cotesia(*SWEEP, "--replicates", 3)
    assert (refused.status, "cotesia 99" in refused.err) == (2, True)

    Path("sweep/runs.csv").unlink()
    assert cotesia(*SWEEP).status == 0
    pd.testing.assert_frame_equal(pd.read_csv("sweep/runs.csv")[stored.columns], stored)
    assert f"made with cotesia {made_with['cotesia']}," in Path("sweep/report.html").read_text(
        "utf-8"
    )

    shutil.rmtree("sweep/.journal")
    assert cotesia(*SWEEP).status == 2


@pytest.mark.parametrize(
    "command",
    [
        "compare compare/strategy-1.toml compare/strategy-2.toml --name a --name b --replicates 2 "
        "--out compare",
        "sweep hypercube/scenario.toml --vary controls.spray.host_survival=0.1:0.9 --samples 3 "
        "--out hypercube",
        "optimize optimize/scenario.toml --vary controls.spray.every=1:3 --replicates 1 "
        "--out optimize",
    ],
    ids=lambda command: command.split()[-1],
)
def test_other_experiments_reopen_with_no_run_repeated(command, monkeypatch):
    monkeypatch.setattr(experiment, "numerical_versions", lambda _: {"cotesia": "99"})
    monkeypatch.setattr(Findings, "_save", lambda self: None)  # a report is slow to draw
    stored = pd.read_csv(runs := Path(command.split()[-1], "runs.csv"))
    runs.unlink()
    ended = cotesia(*command.split())
    assert ended.status == 0, ended.err
    pd.testing.assert_frame_equal(pd.read_csv(runs)[stored.columns], stored)
