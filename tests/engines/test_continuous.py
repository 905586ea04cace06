"""Continuous time on the lattice, against closed forms, the cases and the `meanfield` engine."""

import copy
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import lambertw

from abm import IPMModel, Scenario, SimulationError, simulate

CASES = sorted((Path(__file__).parents[1] / "cases").glob("continuous-*.toml"))
LN2 = math.log(2)


def host(initial, rate, capacity=None, **keys):
    crowding = {"model": "exponential"} if capacity is None else {"capacity": capacity}
    return {"initial": initial, "growth": {"model": "logistic", "rate": rate} | crowding} | keys


def crossing(threshold, **keys):
    return {"timing": "on-crossing", "threshold": threshold} | keys


def scenario_of(hosts, **keys):
    hosts = {"pest": hosts} if "growth" in hosts else hosts
    return Scenario(**{"steps": 1, "seed": 1, "time": "continuous", "hosts": hosts} | keys)


def stepped(scenario):
    model = IPMModel(scenario)
    while model.running:
        model.step()
    return model


def pulses(scenario):
    """Step by step, read from the cost of a control that costs 1."""
    return simulate(scenario.updated({"economics": {}})).series.cost[1:].tolist()


def between(low, high):
    return {"uniform": {"low": low, "high": high, "per": "patch"}}


def close(found, expected, rtol=1e-8):
    np.testing.assert_allclose(found, expected, rtol=rtol, atol=0)


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_the_cases(path):
    expected = pd.read_csv(path.with_suffix(".csv"))
    close(simulate(Scenario.load(path)).series[expected.columns], expected, 1e-6)


def test_every_patch_follows_its_own_logistic_curve():
    pest = host(between(0, 300), 1.7, {"value": 0, "at": [[3, 4]], "elsewhere": 100})
    scenario = scenario_of(pest, space={"shape": [30, 41]}, step_length=0.8, steps=3)
    start = IPMModel(scenario).density["pest"]
    expected = 100 / (1 + (100 / start - 1) * math.exp(-1.7 * 2.4))
    expected[3, 4] = 0
    close(stepped(scenario).density["pest"], expected)


def test_what_does_not_change_keeps_every_bit():
    scenario = scenario_of(host(between(0, 300), 0), space={"shape": [5, 9]})
    assert (stepped(scenario).density["pest"] == IPMModel(scenario).density["pest"]).all()


@pytest.mark.parametrize(("start", "step_length"), [(1e-60, 1), (1e-290, 50)])
def test_lotka_and_volterras_integral_holds_through_deep_troughs(start, step_length):
    wasp = {"initial": 1, "attack": {"rate": 1}, "mortality": 1}
    keys = {"parasitoids": {"wasp": wasp}, "step_length": step_length}
    series = simulate(scenario_of(host(start, 1), steps=800 // step_length, **keys)).series
    integral = series.pest - np.log(series.pest) + series.wasp - np.log(series.wasp)
    assert series.pest.diff().min() < 0  # it came out of the trough, and crashed again
    np.testing.assert_allclose(integral, integral[0], atol=1e-6, rtol=0)


def test_a_trough_too_deep_for_a_float_is_no_extinction_within_an_interval():
    # The superpredator takes 1,000 from the logarithm at once, and births give it back.
    eaten = {"density": 1e5, "rate": 1, "decay": 100}
    wasp = {"initial": 1e-30, "attack": {"rate": 1e-20}, "conversion": 1e20, "superpredator": eaten}
    model = stepped(scenario_of(host(100, 0), parasitoids={"wasp": wasp}, step_length=10))
    close(model.density["wasp"], 1e-30)


def test_the_superpredator_fades_from_step_to_step():
    eaten = {"density": 3, "rate": 0.5, "decay": 0.4}
    wasp = {"initial": 7, "attack": {"rate": 1}, "mortality": 0.1, "superpredator": eaten}
    scenario = scenario_of(host(0, 1), parasitoids={"wasp": wasp}, steps=6, step_length=0.7)
    time = 0.7 * np.arange(7)
    exposure = 0.1 * time + 1.5 / 0.4 * (1 - np.exp(-0.4 * time))
    close(simulate(scenario).series.wasp, 7 * np.exp(-exposure))


@pytest.mark.parametrize("hosts", [0, 1e-300, 1e-20, 40])
def test_a_leslie_predator_settles_toward_its_hosts_from_any_start(hosts):
    leslie = {"model": "leslie", "rate": 0.3, "hosts_needed": 4}
    wasp = {"initial": 2, "attack": {"rate": 0}, "growth": leslie}
    scenario = scenario_of(host(hosts, 0), parasitoids={"wasp": wasp}, space={"shape": [1, 2]})
    fading = math.exp(-0.3)
    close(stepped(scenario).density["wasp"], hosts / (hosts / 2 * fading + 4 * (1 - fading)))


WEB = {
    "steps": 8,
    "step_length": 0.9,
    "hosts": {
        "aphid": host(6, {"cosine": {"mean": 1.1, "amplitude": 0.3, "period": 5}}, 60),
        "borer": host(3, 0.7, dispersal={"fraction": 0.3}),
        "mite": host(0, 2, 10),
    },
    "parasitoids": {
        "fly": {
            "initial": 1,
            "attack": {"rate": 0.1, "handling_time": 0.2, "switching": 1.5},
            "conversion": {"by_species": {"aphid": 0.3, "borer": 0.6}},
            "mortality": 0.5,
            "superpredator": {"density": 2, "rate": 0.2, "decay": 0.3},
            "dispersal": {"fraction": 0.5, "kernel": "global"},
        },
        "wasp": {
            "initial": 0.5,
            "attack": {
                "rate": {"by_species": {"borer": 0.03, "mite": 1}},
                "type": 3,
                "saturation": 0.1,
                "handling_time": 0.05,
            },
            "growth": {"model": "leslie", "rate": 0.4, "hosts_needed": 6},
            "mortality": 0.05,
        },
    },
    "controls": {
        "all": crossing(14, host_survival=0.8, parasitoid_survival=0.9, cost=3, start=1),
        "one": crossing(
            5,
            watch="borer",
            host_survival={"by_species": {"borer": 0.7}},
            release={"by_species": {"fly": 0.2}},
            release_cost=2,
        ),
        "calendar": {"every": 3, "host_survival": 0.9, "cost": 1},
    },
    "economics": {"crop_value": 100, "loss_per_host": 0.01},
}


def test_a_uniform_lattice_is_the_meanfield_engine():
    scenario = scenario_of(**WEB, space={"shape": [9, 11]})
    ours, theirs = (simulate(scenario.updated({"engine": e})) for e in ("density", "meanfield"))
    assert ours.series[["treated_all", "treated_one"]].any().all()
    pd.testing.assert_frame_equal(ours.series, theirs.series, rtol=1e-7, atol=0)
    pd.testing.assert_frame_equal(ours.outcomes, theirs.outcomes, rtol=1e-7, atol=0)


@settings(max_examples=15)
@given(
    rate=st.floats(0.2, 3),
    attack=st.floats(0.01, 0.5),
    handling=st.floats(0, 0.3),
    threshold=st.floats(5.01, 40),
    survival=st.floats(0, 0.9),
)
def test_any_pulsed_pair_is_the_meanfield_engine(rate, attack, handling, threshold, survival):
    wasp = {"initial": 1, "attack": {"rate": attack, "handling_time": handling}, "mortality": 0.6}
    scenario = scenario_of(
        host(5, rate, 50),
        parasitoids={"wasp": wasp},
        controls={"ipm": crossing(threshold, host_survival=survival, release=0.3)},
        steps=3,
    )
    theirs = simulate(scenario.updated({"engine": "meanfield"})).series
    close(simulate(scenario).series, theirs, 1e-7)


def spotty_web():
    changes = {"hosts.aphid.initial": between(0, 12), "controls.all.threshold": between(10, 20)}
    return scenario_of(**WEB, space={"shape": [42, 50]}).updated(changes | {"steps": 3})


def test_threads_change_nothing():
    one, three = (simulate(spotty_web(), threads=threads) for threads in (1, 3))
    assert one.series.equals(three.series)
    assert one.maps.equals(three.maps)


def test_a_copy_continues_identically_and_hooks_change_nothing():
    model = IPMModel(spotty_web())
    model.step()
    twin = copy.deepcopy(model)
    for stage in ("after-dispersal", "reproduction"):
        twin.add_hook(stage, lambda model: None)
    for each in (model, twin):
        each.step()
    np.testing.assert_equal(model.census, twin.census)


def test_each_patch_pulses_on_its_own_and_every_pulse_is_paid_for():
    wasp = {"initial": 0, "attack": {"rate": 0}}
    spray = crossing(8, host_survival=0.5, release=3, cost=10, release_cost=2)
    scenario = scenario_of(
        host(between(0, 8), LN2),
        parasitoids={"wasp": wasp},
        controls={"spray": spray},
        economics={},
        space={"shape": [23, 31]},
        step_length=3,
    )
    start, model = IPMModel(scenario).density["pest"], stepped(scenario)
    times = np.maximum(np.floor(np.log2(start)) + 1, 0)
    close(model.density["pest"], start * 8 / 2**times)
    close(model.density["wasp"], 3 * times)
    assert (model.treated == (times > 0)).all()
    close(model.census["treated"], (times > 0).mean())
    close(model.census["treated_spray"], (times > 0).mean())
    close(model.census["cost"], 16 * times.mean())
    outcomes = simulate(scenario).outcomes
    close(outcomes.treatments, times.mean())
    close(outcomes.released, 3 * times.mean())


def test_a_control_keeps_to_its_classes_and_its_calendar():
    spray = crossing(8, host_survival=0.1, classes=[2], at=[1])
    space = {"raster": str(CASES[0].with_name("island.asc"))}
    model = stepped(scenario_of(host(3, LN2), controls={"spray": spray}, space=space, steps=4))
    classes = np.loadtxt(space["raster"], skiprows=6)
    close(model.density["pest"], np.select([classes == 2, classes > 0], [4.8, 48], np.nan))


@pytest.mark.parametrize("step_length", [0.3, 5, 6.3, 8])
@pytest.mark.parametrize(("margin", "times"), [(1e-3, 1), (1e-8, 1), (-1e-8, 0)])
@pytest.mark.parametrize("parts", [[1], [0.25, 0.75]])
def test_a_crossing_that_only_just_clears_the_threshold(parts, margin, times, step_length):
    # From H = 6 at P = r/a, the first integral gives the peak: u·exp(−u) is the same, u = H/12.
    peak = -12 * lambertw(-0.5 * math.exp(-0.5), -1).real
    wasp = {"initial": 9, "attack": {"rate": 0.1}, "conversion": 0.5, "mortality": 0.6}
    scenario = scenario_of(
        {f"pest{i}": host(6 * part, 0.9) for i, part in enumerate(parts)},
        parasitoids={"wasp": wasp},
        controls={"spray": crossing(peak * (1 - margin), host_survival=0, cost=1)},
        step_length=step_length,
        steps=int(8 / step_length),
    )
    assert sum(pulses(scenario)) == times


@pytest.mark.parametrize(("margin", "times"), [(1e-8, 2), (-1e-8, 1)])
def test_a_brief_dip_of_two_hosts_together_is_followed_by_a_crossing(margin, times):
    # 4·e⁻ᵗ + eᵗ is least, 4, at t = ln 2. Straight logarithms let the solver take one long step.
    hosts = {"falling": host(4, -1), "rising": host(1, 1)}
    controls = {"count": crossing(4 * (1 + margin), cost=1)}
    assert pulses(scenario_of(hosts, controls=controls, step_length=9)) == [times]


@pytest.mark.parametrize("threshold", [8, 0.3, 1e-7, 123.456])
@pytest.mark.parametrize("step_length", [1, 0.1, 3])
def test_a_pulse_at_a_census_belongs_to_the_next_step(threshold, step_length):
    scenario = scenario_of(
        host(threshold, LN2 / step_length),
        controls={"spray": crossing(threshold, host_survival=0.5, cost=1)},
        step_length=step_length,
        steps=40,
    )
    assert pulses(scenario) == [1] * 40
    close(simulate(scenario).series.pest, threshold, 1e-12)


@pytest.mark.parametrize(("start", "threshold"), [(10, 10), (50, 10), (0, 0), (3, 0)])
def test_a_control_too_weak_to_bring_hosts_down_acts_once_a_step(start, threshold):
    controls = {"release": crossing(threshold, cost=1)}
    assert pulses(scenario_of(host(start, 1), controls=controls, steps=4)) == [1] * 4


def test_controls_with_one_threshold_act_in_order_while_hosts_are_at_it():
    controls = {
        "release": crossing(8, cost=1),
        "spray": crossing(8, host_survival=0.5, cost=10),
        "spare": crossing(8, host_survival=0.5, cost=100),
    }
    assert pulses(scenario_of(host(5, LN2), controls=controls, step_length=2)) == [22]


def test_a_thousand_pulses_are_allowed_and_more_name_their_control():
    def scenario(times):
        controls = {"idle": crossing(1e9), "drip": crossing(2, host_survival=0.5, cost=1)}
        return scenario_of(host(1, LN2), controls=controls, step_length=times + 0.5)

    assert pulses(scenario(1000)) == [1000]
    with pytest.raises(SimulationError, match='step 0, the control "drip" pulses without end'):
        simulate(scenario(1001))


@pytest.mark.parametrize("shape", [[1, 1], [400, 500]])
def test_stiff_equations_end_with_a_message_and_keep_the_steps_before(shape):
    # From step 2 on, a release holds the hosts off their capacity, to which they snap back.
    wasp = {"initial": 0, "attack": {"rate": 1}, "conversion": 0}
    scenario = scenario_of(
        host(1, 200, 1),
        parasitoids={"wasp": wasp},
        controls={"late": {"at": [2], "release": 3}},
        space={"shape": shape},
        step_length=1e6,
        steps=5,
    )
    with pytest.raises(SimulationError, match=r"step 2, .* stiff") as stop:
        simulate(scenario)
    assert stop.value.result.series.pest.tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("pest", "step_length"), [(host(1, 1), 100), (host(1, 230), 1e12), (host(20, -1, 10), 1)]
)
def test_an_explosion_is_unbounded(pest, step_length):
    result = simulate(scenario_of(pest, step_length=step_length, steps=9, space={"shape": [9, 9]}))
    assert result.summary["status"] == "unbounded"
    assert np.isfinite(result.series.pest).all()


def magnitudes(low, high):
    return st.just(0.0) | st.integers(low, high).map(lambda power: 10.0**power)


@settings(max_examples=40)
@given(terms=st.lists(magnitudes(-100, 100), min_size=8, max_size=8), rate=st.floats(-230, 230))
def test_wild_numbers_give_densities_or_a_message(terms, rate):
    start, capacity, adults, attack, handling, conversion, mortality, threshold = terms
    wasp = {
        "initial": adults,
        "attack": {"rate": attack, "handling_time": handling},
        "conversion": conversion,
        "mortality": mortality,
    }
    scenario = scenario_of(
        host(start, rate, capacity),
        parasitoids={"wasp": wasp},
        controls={"spray": crossing(threshold, host_survival=0.5)},
        steps=2,
    )
    try:
        series = simulate(scenario).series
    except SimulationError as error:
        series = error.result.series
    assert np.isfinite(series).all(axis=None)
    assert (series >= 0).all(axis=None)
