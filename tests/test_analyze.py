import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx  # noqa: PT013

import meanfield as mf
from abm import InputError, Scenario, analyze, bifurcation, simulate, stability_map
from tests.cli import cotesia
from viz import analysis_figures, bifurcation_diagram, phase_portrait, stability_diagram

CASES = Path(__file__).parent / "cases"
FACTOR, K = "hosts.pest.growth.factor", "parasitoids.wasp.attack.aggregation"
WAVE = {"cosine": {"mean": 0.7, "amplitude": 0.1, "period": 7.5}}
MAY = Scenario(
    steps=100,
    engine="meanfield",
    seed=3,
    hosts={"pest": {"initial": 60, "growth": {"model": "exponential", "factor": 4}}},
    parasitoids={"wasp": {"initial": 30, "attack": {"rate": 0.02, "aggregation": 0.5}}},
)
LONE = MAY.updated(
    {"parasitoids": None, "hosts.pest.growth": {"model": "logistic", "factor": 2, "capacity": 200}}
)


@pytest.fixture
def may(tmp_path):
    MAY.save(tmp_path / "may.toml")
    return tmp_path / "may.toml"


def test_the_json_of_mays_model(may):
    ended = cotesia("analyze", may, "--json")
    record = json.loads(ended.out)
    origin, inner = record["equilibria"]
    assert (ended.status, origin["stable"], inner["stable"]) == (0, False, True)
    assert inner["state"] == approx({"pest": 500, "wasp": 375})
    assert math.prod(complex(*pair) for pair in inner["eigenvalues"]) == approx(0.625)
    found = [record["attractor"][name] for name in ("kind", "period", "lyapunov")]
    assert found == ["point", None, approx(math.log(0.625) / 2)]


def test_the_sentences_and_the_table(may):
    text = cotesia("analyze", may).out
    assert "settle at a point, with pest at 500 and wasp at 375." in text
    assert "500    375    stable focus" in text


def test_random_rates_get_a_reason_and_no_numbers(may):
    setting = f"{FACTOR}={{normal = {{mean = 4, sd = 1}}}}"
    record = json.loads(cotesia("analyze", may, "--json", "--set", setting).out)
    assert (record["equilibria"], record["attractor"]["kind"]) == ([], None)
    assert f"{FACTOR} is drawn anew" in record["reasons"]["attractor"]


def test_a_wave_of_seven_and_a_half_steps_repeats_after_fifteen():
    found = analyze(MAY.updated({"controls.spray.host_survival": WAVE}))
    assert (found.attractor.period, found.equilibria) == (15, [])
    assert "15 steps" in found.reasons["equilibria"]
    assert found.uncontrolled[-1].state == approx({"pest": 500, "wasp": 375})


@pytest.mark.parametrize(
    ("spray", "hosts"),
    [
        ({"host_survival": 0.8, "stop": 99}, 75),
        ({"host_survival": 0.8, "stop": 50}, 100),
        ({"host_survival": WAVE, "stop": 50}, 100),
    ],
)
def test_a_control_is_part_of_the_long_run_only_if_it_lasts(spray, hosts):
    found = analyze(LONE.updated({"controls.spray": spray | {"case": 1}}))
    assert found.equilibria[-1].state["pest"] == approx(hosts)
    assert found.attractor.densities[0] == approx([hosts])
    assert any("ends at step 50" in note for note in found.notes) == (hosts == 100)


def test_the_pulses_of_tang_and_cheke():
    scenario = Scenario.load(CASES / "continuous-tang-cheke.toml")
    assert "every 1.35608 units of time" in (text := str(analyze(scenario, steps=128)))
    assert "enemy at 3.37139 just before" in text
    by_calendar = {"controls.ipm.timing": None, "controls.ipm.threshold": None}
    assert analyze(scenario.updated(by_calendar)).longest_interval == approx(1.07345097)


def test_the_sterile_release_that_is_needed():
    found = analyze(MAY.updated({"parasitoids": None, "controls.males.sterile": 100}))
    assert found.smallest_sterile_release == approx({"males": 3 * 60})


def test_space_is_averaged_aloud(may):
    ended = cotesia("analyze", may, "--set", "space.shape=[4, 5]", "--set", "engine=density")
    assert "20 patches" in ended.err
    assert "pest at 500" in ended.out


@pytest.mark.parametrize(
    ("changes", "key", "values"),
    [
        ({}, FACTOR, [2, 3.5]),
        ({}, "hosts.pest.initial", [0, 20]),
        (
            {"controls.s.case": 3, "controls.s.host_survival": 1},
            "controls.s.host_survival",
            [0.5, 1],
        ),
        ({"controls.s.host_survival": 0.5}, "controls.s.every", [3, 1, 2]),
        ({"controls.s.host_survival": WAVE}, "controls.s.host_survival.cosine.amplitude", [0, 0.2]),
        ({"controls.s.host_survival": WAVE}, "controls.s.host_survival.cosine.period", [4, 6.5]),
        ({"controls.s.host_survival": {"uniform": {"low": 0.5, "high": 1}}}, K, [0.3, 0.6]),
        ({FACTOR: {"product": [2, 1]}}, f"{FACTOR}.product.0", [2, 3]),
        ({}, "controls.s.release.by_species.wasp", [0, 5]),
    ],
)
def test_a_diagram_over_any_key_is_the_runs_one_by_one(changes, key, values):
    scenario = MAY.updated(changes | {"steps": 40})
    kept = bifurcation(scenario, {key: values}, steps=40).densities["pest"]
    for column, value in zip(kept.T, values, strict=True):
        run = simulate(scenario.updated({key: value})).series["pest"]
        assert column == approx(run.to_numpy()[-len(column) :], rel=1e-9)


def test_a_diagram_over_the_interval_between_pulses():
    pest = {"initial": 10, "growth": {"model": "logistic", "rate": 1, "capacity": 100}}
    scenario = Scenario(
        steps=9, time="continuous", hosts={"pest": pest}, controls={"s": {"host_survival": 0.5}}
    )
    found = bifurcation(scenario, {"step_length": np.log([1.5, 4])}, steps=80)
    # With growth G between pulses, hosts settle at K·(G/2 − 1) / ((G − 1)/2), if that is above 0.
    assert found.fates.kind.tolist() == ["extinction", "cycle"]
    assert found.densities["pest"][-1, 1] == approx(100 / 1.5)


def test_a_map_over_a_whole_number_and_a_rate():
    scenario = LONE.updated({"controls.s": {"case": 1, "host_survival": 0.1}})
    found = stability_map(scenario, {"controls.s.every": [1, 2, 3], FACTOR: [2.0, 2.5]}, steps=600)
    # Rare hosts multiply by 0.1·λ^every.
    assert (found.fates.kind == "extinction").tolist() == [[True] * 3, [True, True, False]]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["hosts.pest.growth.factr=1:2:3"], 'mean "factor"'),
        ([f"{FACTOR}=-1:2:3"], "at least 0"),
        ([f"{FACTOR}=a,b"], "numbers"),
        ([f"{FACTOR}=[1],2"], "numbers"),
        ([f"{FACTOR}=1:2:100000"], "limit"),
        ([f"{FACTOR}=1:2:1000", f"{K}=1:2:1000"], "limit"),
        (["controls.s.every=1:2:3"], "whole numbers"),
        (["economics.crop_value=1:2:3"], "no effect"),
        ([f"{FACTOR}=1,2", f"{FACTOR}.product.0=1,2"], "same number"),
        ([f"{FACTOR}=1,2", f"{K}=1,2", "steps=1,2"], "one key"),
    ],
)
def test_a_bad_range_is_a_message(may, options, words):
    ended = cotesia("analyze", may, *(f"--vary={option}" for option in options))
    assert (ended.status, ended.out) == (2, "")
    assert words in ended.err


def test_the_folder_is_written_and_never_overwritten_unasked(may, tmp_path):
    out, vary = tmp_path / "out", ["--vary", f"{K}=0.5,0.8", "--steps", 400]
    assert cotesia("analyze", may, *vary, "--out", out).status == 0
    assert pd.read_csv(out / "bifurcation.csv").pest_high[0] == approx(500)
    assert cotesia("analyze", may, "--out", out).status == 2
    cotesia("analyze", may, *vary, "--vary", f"{FACTOR}=2,3", "--out", out, "--overwrite")
    assert sorted(path.name for path in out.iterdir()) == [
        *("analysis.json", "phase-portrait.png"),
        *("stability-map.csv", "stability-map.png", "time-course.png"),
    ]
    assert json.loads((out / "analysis.json").read_text())["stability_map"]["kind"] == ["point"] * 4


def test_each_model_gets_the_figures_that_suit_it():
    assert list(analysis_figures(analyze(LONE))) == ["time-course", "cobweb"]


def test_a_portrait_on_given_axes_shows_the_nullclines_and_the_equilibrium():
    enemy = mf.Parasitoid(mf.Attack(rate=0.1), conversion=0.5, mortality=0.6)
    figure = Figure()
    axes = figure.subfigures(1, 2)[0].add_subplot()
    flow = mf.Flow(mf.Host(mf.Exponential(rate=0.9)), enemy)
    assert phase_portrait(flow, [10, 10], steps=9, axes=axes) is figure
    hosts, enemies = (contour.get_paths()[0].vertices for contour in axes.collections[:2])
    assert hosts[:, 1] == approx(9, rel=1e-4)
    assert enemies[:, 0] == approx(12, rel=1e-4)
    marks = {line.get_label(): line.get_xydata() for line in axes.lines}
    assert marks["equilibrium, unstable"] == approx(np.array([[0, 0]]))
    assert marks["equilibrium, neutral"] == approx(np.array([[12, 9]]))


@pytest.mark.parametrize("timing", ["after-dispersal", "after-parasitism"])
def test_a_jump_at_a_threshold_is_no_nullcline(timing):
    # The pest doubles below the threshold and halves above it, whatever the wasps do.
    scenario = Scenario(
        hosts={"pest": {"initial": 3, "growth": {"model": "exponential", "factor": 2}}},
        parasitoids={"wasp": {"initial": 1, "attack": {"rate": 1e-6}}},
        controls={"spray": {"threshold": 10, "host_survival": 0.25, "timing": timing}},
        steps=9,
    )
    figure = phase_portrait(analyze(scenario).system, [3, 1], steps=9)
    labels = figure.axes[0].get_legend_handles_labels()[1]
    assert "threshold" in labels
    assert "pest nullcline" not in labels


def test_a_diagram_draws_each_point_of_a_cycle_once():
    figure = bifurcation_diagram(bifurcation(LONE, {FACTOR: [2, 3.2]}, steps=400), species="pest")
    cycle = [200 * (4.2 + sign * math.sqrt(4.2 * 0.2)) / 6.4 for sign in (-1, 1)]
    assert figure.axes[0].lines[0].get_ydata() == approx([100, *cycle])


def test_a_map_names_only_the_kinds_that_it_shows():
    vary = {FACTOR: [3.9, 0.5, 2], "hosts.pest.initial": [10.0]}
    legend = stability_diagram(stability_map(LONE, vary, steps=400)).axes[0].get_legend()
    assert [text.get_text() for text in legend.texts] == ["point", "chaos", "extinction"]


def test_random_rates_have_no_stability_map():
    scenario = MAY.updated({"controls.s.host_survival": {"uniform": {"low": 0.5, "high": 1}}})
    with pytest.raises(InputError, match="drawn anew"):
        stability_map(scenario, {FACTOR: [2, 3], K: [0.5, 0.6]})
