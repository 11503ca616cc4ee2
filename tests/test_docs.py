"""The manual's examples run as they stand."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from msadb.cli import main

ROOT = Path(__file__).parents[1]


@pytest.fixture(autouse=True)
def _beside_the_examples(monkeypatch, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def code_of(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))


def run(line, monkeypatch):
    if not line.startswith("msadb "):
        subprocess.run(line, shell=True, check=True)
        return
    monkeypatch.setattr(sys, "argv", line.split())
    with pytest.raises(SystemExit) as stop:
        main()
    assert stop.value.code == 0, line


def test_the_readme_shows_what_is_printed(monkeypatch, capsys):
    steps = re.findall(r"^\$ (.*)\n([^$…]*)", code_of("README.md", "console"), re.MULTILINE)
    assert len(steps) == 6
    for line, shown in steps:
        run(line, monkeypatch)
        assert shown in "".join(capsys.readouterr())


def test_the_tutorial(monkeypatch, tmp_path):
    for line in code_of("docs/tutorial.md", "sh").splitlines():
        run(line, monkeypatch)
    assert (tmp_path / "all.aln").read_text() == (tmp_path / "globins.aln").read_text()


def test_the_python_page():
    names = {}
    exec(code_of("docs/python.md", "python"), names)
    assert (names["second"].sequences, names["second"].parent) == (45, names["first"].run)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", own).lower().replace(" ", "-") for own in headings}


def test_links_lead_to_files_and_headings():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            assert not anchor or anchor in anchors_of(target), f"{page.name}: {file}#{anchor}"
