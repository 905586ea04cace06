"""The examples of the manual, page by page, in an empty folder.

A `python` block is run, as is each `cotesia` line of a `sh` block. A block whose first line is
`# NAME.toml` is written to that file. A table marked `checked against` must hold only means from
the summary that it names.
"""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

from docs import reference
from tests.cli import cotesia

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
CHECKED = re.compile(r"<!-- checked against (\S+) -->\n((?:\|.*\n)+)")


def blocks(page):
    return re.findall(
        r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def commands(script):
    lines = (shlex.split(line, comments=True) for line in script.replace("\\\n", " ").splitlines())
    # The app runs until it is stopped, and has browser tests of its own.
    return [words[1:] for words in lines if words[:1] == ["cotesia"] and words[1] != "app"]


def has_examples(page):
    return any(kind == "python" or (kind == "sh" and commands(code)) for kind, code in blocks(page))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if has_examples(page)], ids=lambda page: page.stem
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for kind, code in blocks(page):
        if kind == "python":
            exec(compile(code, str(page), "exec"), names)
        elif kind == "toml" and (file := re.match(r"# (\S+\.toml)\n", code)):
            Path(file[1]).write_text(code, encoding="utf-8")
        for arguments in commands(code) if kind == "sh" else ():
            ended = cotesia(*arguments)
            assert ended.status == 0, (arguments, ended.err)
    for file, table in CHECKED.findall(page.read_text(encoding="utf-8")):
        printed = [cell.strip() for row in table.splitlines()[2:] for cell in row.split("|")[2:-1]]
        assert set(printed) <= {f"{mean:.3g}" for mean in pd.read_csv(file)["mean"]}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("name", reference.PAGES)
def test_generated_pages_are_current(name):
    written = (ROOT / "docs" / name).read_text(encoding="utf-8")
    assert written == reference.PAGES[name](), "run: make reference"
