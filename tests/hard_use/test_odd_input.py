"""Odd input that must be refused by name, or noted."""

import tracemalloc

import pytest

from abm import InputError, Scenario, presets, simulate
from abm._scenario.idle import idle_keys
from abm._scenario.notes import scenario_notes
from tests.cli import cotesia, python_process
from tests.core.scenarios import STILL, scenario
from tests.hard_use import samples

HUGE, NOTHING = ({"uniform": {"low": x, "high": x}} for x in (1e100, 0))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hosts": {"\u212bngström": STILL}}, 'Write "Ångström"'),
        ({"hosts": {"\U00020000" * 64: STILL}}, "too long for a NetCDF file"),
        ({"title": "\udcff"}, "title: .* not text"),
        ({"hosts.pest.growth.factor": {"product": [*[HUGE] * 4, NOTHING]}}, "too large"),
        ({"hosts.pest.initial": {"value": 1, "at": [[5, 5]] * 99}}, "rest of its list"),
        ({"space.shape": [2, 2], "space.shape." + "9" * 5000: 1}, "not a place in a list"),
    ],
)
def test_it_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        scenario(changes)


def test_paths_that_lead_nowhere(tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(InputError, match="loop: the file cannot be read"):
        Scenario.load(samples.scenario_file(tmp_path, {"space": {"raster": "loop"}}))
    assert cotesia("check", "x" * 5000).status == 2


def test_a_workbook_that_lost_its_middle(tmp_path):
    book = tmp_path / "doses.xlsx"
    path = samples.scenario_file(tmp_path, samples.workbook(book))
    book.write_bytes(book.read_bytes()[:100] + book.read_bytes()[120:])
    with pytest.raises(InputError, match="may be damaged"):
        Scenario.load(path)


def test_a_sheet_of_a_text_file_is_not_ignored(tmp_path):
    path = samples.scenario_file(tmp_path, samples.series(tmp_path / "doses.csv"))
    with pytest.raises(InputError, match="not a workbook"):
        Scenario.load(path, {"controls.spray.host_survival.series.sheet": "2024"})


@pytest.mark.parametrize("option", ["+init=epsg:32615", "+proj=utm +zone=15 +nadgrids=@null"])
def test_a_projection_that_names_no_file_is_read(option, tmp_path):
    samples.plain_tiff(tmp_path / "a.tif", citation=option)
    assert Scenario.load(samples.scenario_file(tmp_path, {"space": {"raster": "a.tif"}}))


@pytest.mark.parametrize("layout", [{}, {"bigtiff": "yes"}, {"endianness": "big"}])
def test_a_projection_is_checked_in_every_layout_of_tiff(layout, tmp_path):
    path = tmp_path / "a.tif"
    keys = samples.geotiff(path, **layout)
    assert Scenario.load(samples.scenario_file(tmp_path, keys))
    path.write_bytes(path.read_bytes().replace(b"WGS 84|", b"init=a|"))
    with pytest.raises(InputError, match="refers to another file"):
        Scenario.load(samples.scenario_file(tmp_path, keys))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("controls.spray.parasitized_survival", 0.2),
        ("controls.spray.competitiveness", 0.2),
        ("controls.spray.release_cost", 3),
        ("controls.late", {"start": 3, "host_survival": 0.1}),
        ("parasitoids.wasp.attack.switching", 2),
        ("economics.loss_per_host", 0.01),
        ("space.fields", [1, 1]),
    ],
)
def test_a_key_that_changes_nothing_gets_a_note(key, value):
    base = scenario(
        steps=3,
        parasitoids={"wasp": {"initial": 1, "attack": {"rate": 0.1}}},
        controls={"spray": {"host_survival": 0.5}},
        economics={"injury_level": 2},
    )
    plain, changed = simulate(base), simulate(base.updated({key: value}))
    assert changed.series[plain.series.columns].equals(plain.series)
    assert plain.summary["notes"] == []
    assert [note.split(" has no effect: ")[0] for note in changed.summary["notes"]] == [key]


def test_warming_that_changes_nothing_gets_a_note(tmp_path):
    path = samples.scenario_file(tmp_path, samples.weather(tmp_path / "weather.csv"))
    assert "warming has no effect" in cotesia("check", path, "--set", "weather.warming=2").err


@pytest.mark.parametrize(
    ("rate", "noted"),
    [
        (-0.4, True),
        ({"cosine": {"mean": 0.2, "amplitude": 0.5, "period": 12}}, True),
        ({"normal": {"mean": 0.2, "sd": 0.2}}, True),
        ({"uniform": {"low": 0, "high": 1}}, False),
    ],
)
def test_a_logistic_rate_below_0_gets_a_note_in_continuous_time(rate, noted):
    growth = {"model": "logistic", "rate": rate, "capacity": 2}
    notes = scenario_notes(scenario({"hosts.pest.growth": growth, "time": "continuous"}))
    assert any("without bound" in note for note in notes) == noted


def test_no_preset_has_such_a_key():
    assert [note for name in presets() for note in idle_keys(Scenario.load(name))] == []


def test_many_small_maps_take_little_more_memory_than_their_series():
    def peak(steps):
        tracemalloc.start()
        simulate(scenario({"output.maps_every": 1}, steps=steps))
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)
    assert peak(4000) - peak(2000) < 2000 * 200


def test_several_threads_can_write_and_read_maps_at_once(tmp_path):
    """In a process of its own, since the NetCDF library crashes if two threads enter it."""
    script = """
import sys
from concurrent.futures import ThreadPoolExecutor
from abm import simulate
from tests.core.scenarios import scenario
still = scenario({"output.maps_every": 1}, steps=30, engine="meanfield")
def job(i):
    return float(simulate(still, out=f"{sys.argv[1]}/{i}").maps["pest"].sum())
print(set(ThreadPoolExecutor(6).map(job, range(24))))
"""
    out, err = python_process("-c", script, tmp_path).communicate(timeout=300)
    assert out.strip() == str({8.0 * 31}), err


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("header", [("source", "target"), ("from", "to", "weight")])
def test_an_edge_list_with_only_its_header(tmp_path, header, separator):
    (tmp_path / "edges.csv").write_text(separator.join(header) + "\n")
    with pytest.raises(InputError, match="no rows of data"):
        Scenario.load(samples.scenario_file(tmp_path, {"space": {"network": "edges.csv"}}))
