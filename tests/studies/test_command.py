import json

import pytest

import meanfield
from experiments._studies import tang_cheke
from experiments._studies.catalog import STUDIES
from experiments._studies.findings import published
from experiments._studies.targets import Near
from tests.cli import cotesia


@pytest.fixture
def instant(monkeypatch):
    """Leaves one study, of one claim."""
    only = {"tang-cheke": STUDIES["tang-cheke"]}
    monkeypatch.setattr("experiments._studies.catalog.STUDIES", only)
    monkeypatch.setattr(tang_cheke, "findings", lambda: [published("H < P", Near(1), 1)])


def test_a_study_writes_its_page_claims_and_figures(tmp_path):
    ended = cotesia("reproduce", "tang-cheke", "tang-cheke", "--out", tmp_path, "--json")
    record = json.loads((tmp_path / "claims.json").read_bytes())
    assert (ended.status, json.loads(ended.out)) == (0, record)
    assert (record["format"], record["as_expected"]) == (1, True)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(page.count(claim["claim"]) == 1 for claim in record["claims"])
    assert page.count("data:image/png") == len(list(tmp_path.glob("figures/*.png"))) == 3


def test_an_error_of_one_percent_in_the_attack_rate_is_caught(monkeypatch):
    risks = meanfield.Attack._risks
    monkeypatch.setattr(
        meanfield.Attack,
        "_risks",
        lambda *arguments: {host: 1.01 * risk for host, risk in risks(*arguments).items()},
    )
    ended = cotesia("reproduce", "tang-cheke")
    assert ended.status == 1
    assert '"At a threshold: the period" is not reproduced, but should be reproduced' in ended.err


def test_a_surprise_is_on_the_page_too(instant, monkeypatch, tmp_path):
    monkeypatch.setattr(tang_cheke, "findings", lambda: [published("H < P", Near(1), 2)])
    assert cotesia("reproduce", "--all", "--out", tmp_path).status == 1
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Some verdicts are not as expected" in page
    assert "H &lt; P" in page


def test_nothing_is_replaced_unasked(instant, tmp_path):
    for name in ("report.html", "notes.txt"):
        (tmp_path / name).write_text("mine")
    refused = cotesia("reproduce", "--all", "--out", tmp_path)
    assert (refused.status, (tmp_path / "report.html").read_text()) == (2, "mine")
    assert "--overwrite" in refused.err
    ended = cotesia("reproduce", "--all", "--out", tmp_path, "--overwrite")
    assert (ended.status, (tmp_path / "notes.txt").read_text()) == (0, "mine")
    assert ended.out.startswith("tang-cheke: 1 reproduced\n")


def test_a_file_is_no_folder(tmp_path):
    (file := tmp_path / "notes.txt").write_text("mine")
    ended = cotesia("reproduce", "--all", "--out", file)
    assert (ended.status, "Choose another folder" in ended.err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["batel"], 'Did you mean "battel"?'), (["lima", "--all"], "Either"), ([], "--all")],
)
def test_bad_arguments_write_nothing(arguments, message, tmp_path):
    ended = cotesia("reproduce", *arguments, "--out", tmp_path / "new")
    assert (ended.status, message in ended.err, list(tmp_path.iterdir())) == (2, True, [])


def test_alone_it_lists_the_studies():
    ended = cotesia("reproduce")
    assert ended.status == 0
    assert [line.split()[0] for line in ended.out.splitlines()[::2]] == list(STUDIES)
