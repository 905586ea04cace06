"""Each fault gets a message that names its key, and all come at once."""

import copy
import math
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abm import InputError, Scenario, presets, simulate
from tests.core.scenarios import scenario, write_grid

WASP = {"wasp": {"initial": 1, "attack": {"rate": 0.1}}}


def problems(changes, **keys):
    with pytest.raises(InputError) as caught:
        scenario(**keys).updated(changes)
    return caught.value.problems


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stepz": 3, "steps": None}, 'stepz: is not a key here. Did you mean "steps"?'),
        (
            {"hosts.pest.growth": {"model": "ricker", "factr": 2, "capacity": 9}},
            'Did you mean "factor"?',
        ),
        (
            {"hosts.pest.growth.model": "riker"},
            'growth.model: cannot be "riker". Did you mean "ricker"?',
        ),
        ({"space.boundary": "periodc"}, 'Did you mean "periodic"?'),
        ({"hosts.pest.initial": {"unifrom": {}}}, 'Did you mean "uniform"?'),
        ({"hosts.pest.initial": -1}, "hosts.pest.initial: must be at least 0, not -1"),
        (
            {"hosts.pest.initial": math.nan},
            "hosts.pest.initial: must be a number from 0 to 1e+100, not nan",
        ),
        ({"hosts.pest.initial": math.inf}, "not inf"),
        ({"hosts.pest.initial": True}, "must be a number, not true"),
        ({"hosts.pest.initial": "2,5"}, "with a decimal point"),
        ({"steps": 2.5}, "steps: must be a whole number"),
        ({"format": 2}, "Upgrade"),
        ({"hosts": {}}, "hosts: needs at least one host"),
        ({"hosts.pest.growth.rate": 1}, "has both factor and rate"),
        ({"hosts.pest.growth.capacity": 1}, "growth.capacity: is not a key here"),
        ({"parasitoids.wasp.mortality": 1}, 'mortality: needs time = "continuous"'),
        ({"parasitoids.wasp.attack.saturation": 1}, "belongs to type 3"),
        ({"parasitoids.pest": WASP["wasp"]}, "also the name of a host"),
        (
            {"parasitoids.cost": WASP["wasp"]},
            "parasitoids.cost: is also the name of an output column",
        ),
        ({"parasitoids.treated_a": WASP["wasp"], "controls.a": {}}, "output column"),
        ({"controls": {"=SUM(A1)": {}}}, "is not a usable name"),
        ({"controls.threshold": 3}, "[controls.NAME]"),
        (
            {"controls.a": {"host_survival": 1.2}},
            "controls.a.host_survival: must be a number from 0 to 1, not 1.2",
        ),
        ({"controls.a": {"at": [1], "every": 2}}, "controls.a.every: cannot stand beside at"),
        (
            {"controls.a": {"case": 1, "host_survival": 0.5, "timing": "after-dispersal"}},
            "beside case",
        ),
        ({"controls.a": {"case": 4, "host_survival": 0.5}}, "4 needs parasitoid_survival"),
        ({"controls.a": {"watch": "pets"}}, 'Did you mean "pest"?'),
        (
            {"controls.a": {"release": {"by_species": {"pest": 1}}}},
            '"pest" is not among the parasitoids',
        ),
        ({"controls.a": {"classes": [1]}}, "controls.a.classes: there are no classes"),
        (
            {"controls.a.host_survival": {"cosine": {"mean": 0.8, "amplitude": 0.3, "period": 2}}},
            "crest",
        ),
        (
            {"controls.a.host_survival": {"product": [0.8, 2]}},
            "the product must be a number from 0 to 1, not 1.6",
        ),
        ({"hosts.pest.initial": {"value": 1, "at": [[0, 3]]}}, "row 0, column 3 is off the map"),
        ({"space.raster": "nowhere.tif"}, "nowhere.tif"),
        ({"space.shape": [900_000, 900_000]}, "TB of memory"),
    ],
)
def test_one_fault_gets_one_message(changes, message):
    (found,) = problems(changes, parasitoids=WASP)
    assert message in found


def test_faults_of_keys_rules_and_maps_come_at_once(tmp_path):
    grid = write_grid(tmp_path / "map.asc", [[1, 1, 4], [-1, 7, 4]])
    found = problems(
        {
            "sed": 1,
            "hosts.pest.initial": {"by_class": {9: 1}},
            "hosts.pest.growth.rate": 1,
            "hosts.pest.extinct_below": {"value": 1, "at": [[1, 0]], "elsewhere": 0},
            "controls.a.host_survival": {
                "raster": write_grid(tmp_path / "s.asc", [[1, 1, 1], [5, 1, 3]])
            },
            "controls.a.threshold": {"by_class": {1: 5, 4: 5}},
            "controls.a.cost": {
                "raster": write_grid(tmp_path / "c.asc", [[1, 1, 1], [1, 1, 1]], corner=10)
            },
            "controls.a.sterile": {
                "raster": write_grid(tmp_path / "r.asc", [[1, 1], [1, 1], [1, 1]])
            },
            "controls.a.release_cost": {"series": {"file": tmp_path / "none.csv", "column": "x"}},
        },
        space={"raster": grid},
    )
    expected = {
        "sed": "seed",
        "hosts.pest.initial": "class 9 is not on the map, which has 1, 4, 7",
        "hosts.pest.growth": "both",
        "hosts.pest.extinct_below": "row 1, column 0 is a no-data cell",
        "controls.a.host_survival": "row 1, column 2 must be a number from 0 to 1, not 3",
        "controls.a.threshold": "no value at row 1, column 1. Add elsewhere",
        "controls.a.cost": "does not line up",
        "controls.a.sterile": "3 × 2 cells, but the space has 2 × 3",
        "controls.a.release_cost": "none.csv",
    }
    by_key = dict(problem.split(": ", 1) for problem in found)
    assert by_key.keys() == expected.keys()
    for key, message in expected.items():
        assert message in by_key[key]


@pytest.mark.parametrize(
    ("text", "message"), [("s\n0.5\n2\n", "row 3: s must be"), ("s\n0.5\n", "1 rows, but 2 steps")]
)
def test_a_series_names_its_row(tmp_path, text, message):
    (tmp_path / "s.csv").write_text(text)
    (found,) = problems(
        {"controls.a.host_survival": {"series": {"file": tmp_path / "s.csv", "column": "s"}}},
        steps=2,
    )
    assert message in found


@pytest.mark.parametrize(
    ("line", "mend"),
    [
        ("title = “a”", "straight quotes"),
        ("x = 0,5", "decimal point"),
        ('x = "C:\\maps\\q"', "with /"),
        ("x = ricker", "in quotes"),
        ("x = " + "[" * 5000, "nested too deeply"),
    ],
)
def test_broken_toml_names_the_likely_cause(tmp_path, line, mend):
    (tmp_path / "s.toml").write_text(f"steps = 1\n{line}\n", encoding="utf-8")
    with pytest.raises(InputError, match=rf"s\.toml: .*{mend}"):
        Scenario.load(tmp_path / "s.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_scenario_saved_by_notepad(tmp_path, encoding):
    text = """title = "Broca-da-cana, São Paulo"
steps = 2
[hosts.broca]
initial = 1
growth = { model = "exponential", factor = 2 }
"""
    (tmp_path / "s.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    result = simulate(Scenario.load(tmp_path / "s.toml"))
    assert (result.summary["title"], result.series["broca"].tolist()) == (
        "Broca-da-cana, São Paulo",
        [1, 2, 4],
    )


def places(value, address=()):
    if isinstance(value, dict | list):
        for part, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield (*address, part)
            yield from places(item, (*address, part))


DOCUMENTS = [Scenario.load(name).to_dict() for name in presets()]
JUNK = [
    None,
    -1,
    0,
    1e308,
    10**400,
    math.nan,
    True,
    "",
    "x",
    "\0",
    [],
    [[]],
    [1, "a"],
    {},
    {"x": 1},
    {"product": []},
    {"product": [{"x": 1}]},
    {"by_species": {"x": {}}},
    {"normal": {}},
    {"cosine": 1},
    {"thermal": {"min": 9, "max": 1}},
    {"series": {}},
    {"raster": "."},
    {"value": 1},
    {"by_class": []},
    Path(),
]


@settings(max_examples=600)
@given(st.data())
def test_a_damaged_scenario_is_refused_with_a_message_or_runs(data):
    document = copy.deepcopy(data.draw(st.sampled_from(DOCUMENTS)))
    for _ in range(data.draw(st.integers(1, 3))):
        *parents, last = data.draw(st.sampled_from(list(places(document))))
        holder = document
        for part in parents:
            holder = holder[part]
        holder[last] = copy.deepcopy(data.draw(st.sampled_from(JUNK)))
    try:
        valid = Scenario.from_dict(document)
    except InputError as error:
        messages = error.problems
    else:
        messages = [
            simulate(
                valid.updated({"steps": min(valid.steps, 2), "output": None, "replicates": 1})
            ).status
        ]
    assert all(messages)
