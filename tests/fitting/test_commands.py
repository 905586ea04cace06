import json
import shlex
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image

from tests.cli import cotesia

# These lie on a type II curve with rate 1 and handling time 0.1.
TRIALS = "Ensaio de março\nInimigo;Oferta;Presas;Horas\n" + "".join(
    f"$\\x$;{offered};{eaten};0,5\n" for offered, eaten in [(10, 5), (30, 7.5), (40, 8), (90, 9)]
).replace(".", ",")
RESPONSE = "fit response trials.csv --density oferta --eaten presas --type 2"
START = (
    'steps = 3\nengine = "meanfield"\n'
    '[hosts.pest]\ninitial = 2\ngrowth = { model = "exponential", factor = 1.2 }\n'
)


def run(line):
    return cotesia(*shlex.split(line))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("trials.csv").write_text(TRIALS, encoding="cp1252")


def test_response_as_json():
    ended = run(f"{RESPONSE} --duration horas --json")
    estimates = json.loads(ended.out)["estimates"]
    assert estimates["rate"]["value"] == pytest.approx(2)
    assert estimates["handling_time"]["value"] == pytest.approx(0.05)
    assert {"value", "low", "high"} <= set(estimates["rate"])
    assert "left out row 1 (title)" in ended.err


def test_files_are_written_and_never_replaced_unasked():
    ended = run(f"{RESPONSE} --by inimigo --out out")
    assert "handling_time[$\\x$]  0.1 " in ended.out
    assert Image.open("out/fit.png").width > 1000
    again = run(f"{RESPONSE} --out out")
    assert (again.status, again.out) == (2, "")
    assert "--overwrite" in again.err
    assert run(f"{RESPONSE} --out trials.csv/out").status == 2


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("--decimal point", "has a decimal comma"),
        ("--only Inimigo=mite", 'no row has "mite"'),
        ("--only Inimigo", "write COLUMN=VALUE"),
        ("--confidence 95", "between 0 and 1"),
        ("--type 4", "1, 2 and 3"),
        ("--duration 0", "above 0"),
        ("--duration days", 'no column "days"'),
    ],
)
def test_bad_options(more, message):
    ended = run(f"{RESPONSE} {more}")
    assert ended.status == 2
    assert message in ended.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sampling-plan --threshold 2,5", "--threshold 2,5: write numbers with a decimal point"),
        ("sampling-plan --counts 1,2 --threshold=2,5", "as in 2.5."),
        ("sampling-plan --threshold 3 --taylor 2 1,4", "as in 1.4."),
        ("sampling-plan --threshold 1,000", "as in 2.5 or 1000."),
        ("run farm --replicates 1,000", "--replicates 1,000: write one whole number"),
        (f"{RESPONSE} --confidence 0,9", "as in 0.9."),
        (f"{RESPONSE} --duration 0,5", "as in 0.5."),
        ("fit series trials.csv --scenario farm --vary a=0,5:2", "as in 0.5:2."),
        ("sweep farm --out o --vary controls.ipm.threshold=0,5:2,5:3", "as in 0.5:2.5:3."),
    ],
)
def test_a_decimal_comma_in_an_option(line, message):
    ended = run(line)
    assert ended.status == 2
    assert message in ended.err


def test_aggregation_stands_under_the_model_that_has_it():
    """The shares parasitized are 1 − 2^−P, which is random search."""
    Path("wasps.csv").write_text("hosts,wasps,z\n64,1,32\n64,2,48\n64,3,56\n64,4,60\n")
    ended = run("fit response wasps.csv --density hosts --parasitized z --enemies wasps --type 1")
    _, best, clumped, plain = ended.out.split("\n\n")
    assert best.startswith("Of type I, random search:")
    assert [line.split()[:2] for line in best.splitlines()[2:]] == [["rate", "0.693147"]]
    assert clumped.startswith("Of type I, aggregated, which ranks lower:")
    assert "\naggregation" in clumped
    assert "area_of_discovery" in plain


@pytest.mark.parametrize(
    "line",
    [
        "counts --count y",
        "proportions --successes y --trials m",
        "response --density m --eaten y --type 1",
        "series --scenario start.toml --observed pest=y --time m --origin 0 --starts 1 "
        "--vary hosts.pest.initial --overwrite",
    ],
)
def test_every_fit_warns_of_a_doubtful_row_until_it_is_settled(line):
    Path("start.toml").write_text(START)
    Path("t.csv").write_text("m,y\n2,1\n3,2\n4,1\n9,4\n")
    assert "Warning: t.csv, row 5: taken as data" in run(f"fit {line} t.csv").err
    assert "Note: t.csv: left out row 5 (as asked)" in run(f"fit {line} t.csv --skip-rows 5").err


def test_counts_and_proportions():
    Path("field.txt").write_text("plot y n\na 0 9\na 2 9\nb 0 9\nb 6 9\nc 0 10\nc 10 10\n")
    counts = run("fit counts field.txt --count y --by plot --out counts")
    assert "taylor_slope    2 " in counts.out
    shares = run("fit proportions field.txt --successes y --trials n --by plot --out shares")
    assert shares.out.splitlines()[1].split()[:4] == ["c", "10", "20", "0.5"]
    assert Path("counts/fit.png").exists()
    assert Path("shares/fit.png").exists()


def test_series_writes_a_scenario_that_runs():
    Path("start.toml").write_text(START)
    Path("census.csv").write_text("Year,Borers\n2020,2\n2021,6\n2023,54\n2024,162\n")
    ended = run(
        "fit series census.csv --scenario start.toml --observed pest=borers --starts 2 "
        "--vary hosts.pest.growth.factor=1:9"
    )
    assert ended.status == 0
    assert run("run census-fit/fitted.toml --out again --no-plots").status == 0
    assert pd.read_csv("again/series.csv")["pest"].tolist() == pytest.approx([2, 6, 18, 54, 162])


def test_sampling_plan():
    ended = run(
        "sampling-plan --safe 2 --damaging 4 --aggregation 4.6 --max-samples 20 "
        "--counts 2,5,6,2,7 --out p"
    )
    assert "2.84181 n + 5.12825" in ended.out
    assert '"treat" at sample 5' in ended.out
    assert Path("p/sheet.pdf").read_bytes().startswith(b"%PDF")
    assert Path("p/stop_lines.csv").read_text().splitlines()[1:3] == ["1,,8", "2,0,11"]
    assert json.loads(Path("p/plan.json").read_text())["decided_after"] == 5
    assert run("sampling-plan --threshold 3 --counts 1,-2").status == 2
