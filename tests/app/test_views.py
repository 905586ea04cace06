import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abm import InputError, presets
from abm._space.landscape import lattice
from viz._app.geometry import Lattice
from viz._app.maps import SHADES
from viz._app.packing import packed
from viz._app.responder import Responder
from viz._app.theory import diagram, steadied, theory

POINTS = st.tuples(st.floats(0, 1), st.floats(0, 1))


def ask(responder, action="look", view=None, **arguments):
    answer = responder.answer({"action": action, "arguments": arguments, "view": view or {}})
    json.dumps(packed(answer, []), allow_nan=False)
    return answer


@pytest.mark.parametrize("preset", presets())
def test_every_preset_can_be_shown(begin, preset):
    responder = Responder(begin())
    answer = ask(responder, "preset", {"log": True, "pointer": [0.5, 0.5]}, name=preset)
    assert "problems" not in answer
    assert answer["settings"]["title"] == presets()[preset]


def test_colors_stand_where_their_bars_say(begin):
    start = {"value": 1000, "at": [[0, 6]], "elsewhere": 11}
    responder = Responder(begin({"hosts.pest.initial": start}))
    for log, ticks, share in ((False, [0, 500, 1000], 0.011), (True, [0.1, 10, 1000], 0.51035)):
        (shown,) = ask(responder, view={"log": log})["frame"]["strategies"][0]["maps"]
        assert shown["ticks"] == pytest.approx(ticks)
        assert shown["codes"][0, 5:].tolist() == [int(share * SHADES), SHADES - 1]


def test_an_earlier_step_can_be_read(begin):
    responder = Responder(begin())
    for _ in range(3):
        run = ask(responder, "advance", count=1)["scene"]["run"]
    frame = ask(responder, view={"run": run, "step": 1, "pointer": [1, 0]})["frame"]
    assert (frame["step"], frame["kept"]) == (1, [0, 1, 2, 3])
    assert frame["probe"]["place"] == "row 0, column 6"
    assert frame["probe"]["readings"][0]["values"] == [["pest", 20]]


def test_an_unbounded_run_can_still_be_shown(begin):
    responder = Responder(begin({"hosts.pest.initial": 1e100, "hosts.pest.growth.factor": 1e100}))
    assert "without bound" in ask(responder, "advance", count=1)["frame"]["ended"]


def test_a_request_that_makes_no_sense_is_still_answered(begin):
    responder = Responder(begin())
    for action, arguments in (
        ("_told", {}),
        ("advance", {"count": "x"}),
        ("preset", {"name": "/"}),
    ):
        assert ask(responder, action, **arguments)["problems"]


@given(st.lists(POINTS, min_size=1, max_size=4), st.sampled_from([1, 3, 9]))
def test_a_stroke_covers_what_is_pointed_at_either_way_round(path, width):
    geometry = Lattice(lattice((13, 1100)))
    covered = geometry.under(path, width)
    assert all(geometry.shown(covered)[geometry.locate(point)] for point in path)
    assert covered.sum() <= geometry.under(path[::-1], width + 0.01).sum()


def test_a_dab_is_round():
    covered = Lattice(lattice((5, 9))).under([(0.5, 0.5)], 5)
    assert covered.sum(axis=1).tolist() == [3, 5, 5, 5, 3]


def test_theory_gives_nicholson_and_baileys_equilibrium(begin):
    wasp = {"initial": 5, "attack": {"rate": 0.1}, "dispersal": {"fraction": 0.5}}
    found = theory(begin({"parasitoids.wasp": wasp}).strategies[0].scenario)
    host, enemy, kind, _ = found["tables"][0]["rows"][-1]
    assert [float(host), float(enemy)] == pytest.approx([20 * np.log(2), 10 * np.log(2)], rel=1e-5)
    assert kind == "unstable focus"
    keys = [row["key"] for row in found["keys"]]
    assert keys == ["hosts.pest.growth.factor", "parasitoids.wasp.attack.rate"]


@pytest.mark.parametrize(
    ("key", "low", "reason"),
    [
        ("hosts.pest.growth.factor", 3, "lower number"),
        ("hosts.pest.growth.factor", -1, "at least 0"),
        ("space.raster", 1, "not a number"),
    ],
)
def test_a_diagram_that_cannot_be_drawn(begin, key, low, reason):
    with pytest.raises(InputError, match=reason):
        diagram(begin().strategies[0].scenario, key, low, 2)


def test_theory_holds_a_rate_from_a_file_at_its_mean(begin, tmp_path):
    (table := tmp_path / "factors.csv").write_text("factor\n1\n2\n6\n")
    series = {"series": {"file": table, "column": "factor"}}
    scenario = begin({"steps": 3, "hosts.pest.growth.factor": series}).strategies[0].scenario
    steady, notes = steadied(scenario)
    assert steady.hosts["pest"].growth.factor == 3
    assert "hosts.pest.growth.factor = 3" in notes[0]
