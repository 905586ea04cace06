import os
import socket
from pathlib import Path

import pytest

from abm import InputError
from tests.app.steering import advance, change, column
from tests.cli import cotesia
from viz._app.admission import Limits
from viz._app.drafts import Drafts

HOST = '[hosts.pest]\ninitial = 1\ngrowth = { model = "exponential", factor = 2 }\n'
GRID = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2\n3 4\n"
PLACES = [
    'space.raster = "{}"',
    'space = {{ shape = [2, 2], fields = "{}" }}',
    'space.network = "{}"',
    'space = {{ network = "edges.csv", nodes = "{}" }}',
    'weather = {{ file = "{}", days_per_step = 1 }}',
    'economics.crop_value = {{ raster = "{}" }}',
    'economics.crop_value = {{ product = [2, {{ series = {{ file = "{}", column = "a" }} }}] }}',
    'economics.loss_per_host = {{ by_species = {{ pest = {{ raster = "{}" }} }} }}',
]


def upload(session, keys, **files):
    scenario = keys if "steps" in keys else f"steps = 5\n{keys}"
    texts = {
        "mine.toml": f"{scenario}\n{HOST}",
        **{n.replace("_", "."): t for n, t in files.items()},
    }
    return session.upload({name: text.encode() for name, text in texts.items()})


@pytest.fixture
def touched(monkeypatch):
    """The paths that are opened or asked about, from now on."""
    paths = []

    def watch(owner, name):
        real = getattr(owner, name)

        def watched(path, *rest, **options):
            paths.append(str(path))
            return real(path, *rest, **options)

        monkeypatch.setattr(owner, name, watched)

    for owner, name in ((os, "stat"), (os, "lstat"), (os, "open"), (Path, "open")):
        watch(owner, name)
    return paths


@pytest.mark.parametrize("place", PLACES)
def test_an_upload_cannot_even_ask_about_a_file_of_the_server(
    begin, place, tmp_path, touched, monkeypatch
):
    (private := tmp_path / "secret.asc").write_text(GRID)
    monkeypatch.chdir(tmp_path)
    session = begin()
    touched.clear()
    for name in (private.as_posix(), "secret.asc", f"../../../../..{private.as_posix()}"):
        with pytest.raises(InputError, match=r'"secret\.asc" was not uploaded'):
            upload(session, place.format(name), edges_csv="a,b\n")
    assert any("mine.toml" in path for path in touched)
    assert not any("secret" in path for path in touched)


def test_nor_can_a_typed_value(begin, tmp_path, touched):
    session, drafts = begin(), Drafts()
    drafts.enter(session, "space.raster", str(tmp_path / "secret.asc"))
    drafts.enter(session, "hosts.pest.initial", f"{{ raster = '{tmp_path}/secret.asc' }}")
    assert ["was not uploaded" in draft.problems[0] for draft in drafts.values()] == [True, True]
    assert not any("secret" in path for path in touched)


@pytest.mark.parametrize("written", ["farm.asc", "../maps/farm.asc", r"C:\\maps\\farm.asc"])
def test_a_file_is_matched_to_an_upload_by_its_name(begin, written):
    upload(session := begin(), f'space.raster = "{written}"', farm_asc=GRID)
    assert session.strategies[0].geometry.landscape.classes.tolist() == [[1, 2], [3, 4]]


def test_a_map_can_come_before_its_scenario(begin):
    session = begin()
    assert not session.upload({"farm.asc": GRID.encode()})
    upload(session, 'space.raster = "farm.asc"')
    session.reset()
    assert session.strategies[0].geometry.landscape.size == 4


def test_a_bad_upload_leaves_the_run_and_its_files_and_names_no_folder(begin):
    upload(session := begin(), 'space.raster = "farm.asc"', farm_asc=GRID)
    advance(session, 1)
    with pytest.raises(InputError, match=r"^farm\.asc"):
        upload(session, 'space.raster = "farm.asc"', farm_asc="not a map")
    assert column(session, "pest") == [1, 2]
    (path,) = session.strategies[0].scenario.files
    assert path.read_text() == GRID
    upload(session, "")
    assert not path.exists()
    session.close()
    assert not path.parents[1].exists()


@pytest.mark.parametrize("name", ["..", "", "a\0b", "x" * 300, "scenario.zip"])
def test_unusable_file_names(begin, name):
    with pytest.raises(InputError, match=r"Rename|Unpack"):
        begin().upload({name: b""})


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ("steps = 100_001", "up to 100,000"),
        ("space.shape = [2049, 2048]", "up to 4,194,304"),
        ('engine = "agents"\nspace.shape = [257, 256]', "up to 65,536 with agents"),
        ('engine = "agents"\nspace.patch_area = 200_001', "at most 200,000"),
        (
            'space = { shape = [200, 101], fields = [1, 1] }\ncontrols.a.scope = "field"',
            "20,000 growers",
        ),
        (
            "space.shape = [2048, 2048]\n"
            + "".join(HOST.replace("pest", f"pest{i}") for i in range(20)),
            "gives a run 1.0 GB",
        ),
    ],
)
def test_the_caps_of_a_shared_server(begin, keys, reason):
    with pytest.raises(InputError, match=reason):
        upload(begin(), keys)


def test_maps_and_networks_are_capped_too(begin):
    session = begin({"space": None}, limits=Limits(patches=3, nodes=2))
    for keys in ('space.raster = "a.asc"', 'economics.crop_value = { raster = "a.asc" }'):
        with pytest.raises(InputError, match=r"a\.asc.* 3\b"):
            upload(session, keys, a_asc=GRID)
    with pytest.raises(InputError, match="up to 2 in a network"):
        upload(session, 'space.network = "a.csv"', a_csv="source,target\na,b\nb,c\n")


def test_the_scenario_that_the_app_starts_on_may_pass_the_caps(begin):
    session = begin(limits=Limits(patches=2, steps=3))
    change(session, {"hosts.pest.initial": 5})
    advance(session, 10)
    with pytest.raises(InputError, match="up to 10"):
        session.advance(1)


def test_a_port_in_use_gets_a_plain_message():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        ended = cotesia("app", "--port", port, "--no-open")
    assert ended.status == 2
    assert f"Port {port} is in use" in ended.err
