"""The manual's examples run as they stand."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path
from random import Random

import pytest
import typer

import msadb
from msadb.cli.app import app
from tests.genes import save_fasta
from tests.parts import small_model
from tests.pipeline.coding.test_genes import genes
from tests.pipeline.test_origins import plasmids, turned
from tests.processes import serving
from tests.workspace.test_contract_references import GENBANK, GENOME, MUTANT

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), ROOT / "examples/README.md", *(ROOT / "docs").rglob("*.md")]


@pytest.fixture(autouse=True)
def _beside_the_examples(monkeypatch, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def code_of(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))


def printed_by(line, cli):
    if line.startswith("msadb "):
        return cli(shlex.split(line, comments=True)[1:])
    return subprocess.check_output(line, shell=True, text=True)


def follow(page, cli, skipped=()):
    lines = code_of(page, "sh").splitlines()
    return "".join(str(printed_by(line, cli)) for line in lines if not line.startswith(skipped))


def test_the_readme_shows_what_is_printed(cli):
    steps = re.findall(r"^\$ (.*)\n([^$…]*)", code_of("README.md", "console"), re.MULTILINE)
    assert len(steps) == 6
    for line, shown in steps:
        assert shown in printed_by(line, cli)


def test_the_tutorial(cli, tmp_path):
    follow("docs/tutorial.md", cli)
    assert (tmp_path / "all.aln").read_text() == (tmp_path / "globins.aln").read_text()


def test_the_python_page():
    names = {}
    exec(code_of("docs/python.md", "python"), names)
    assert (names["second"].sequences, names["second"].parent) == (45, names["first"].run)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_lead_to_files_and_headings():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            assert not anchor or anchor in anchors_of(target), f"{page.name}: {file}#{anchor}"


def test_the_page_on_long_projects(cli):
    follow("docs/projects.md", cli)
    runs = cli("runs --db for-a-colleague.sqlite --json")
    assert [run["label"] for run in runs] == ["alpha", "first"]


def test_every_command_shown_has_only_flags_that_exist():
    shown = r"^(?:    |\$ )?msadb ((?:[a-z]+ )+[^#\n]*)"
    lines = [
        line
        for page in PAGES
        for block in re.findall(
            r"^```(?:sh|console)?\n.*?^```|^    [^\n]*", page.read_text(), re.S | re.M
        )
        for line in re.findall(shown, block, re.MULTILINE)
    ]
    assert len(lines) > 100
    for line in lines:
        command, words = typer.main.get_command(app), shlex.split(line)
        while words and hasattr(command, "get_command") and not words[0].startswith("-"):
            command = command.get_command(None, words.pop(0))
        assert command is not None, line
        flags = {flag for option in command.params for flag in option.opts + option.secondary_opts}
        assert {word for word in words if re.match(r"--?[a-z]", word)} <= flags, line


@pytest.fixture
def users_files(tmp_path):
    """The files that the how-to pages suppose their reader to have."""
    globins = {s.name.split()[0]: s.residues for s in msadb.read("examples/globins.fa")}
    first, more = dict(list(globins.items())[:6]), dict(list(globins.items())[-4:])
    backwards = turned(GENOME[60:160], 0, is_reversed=True)
    sets = {
        "first": first,
        "in": first,
        "more": more,
        "new": more,
        "remote": first | more,
        "mixed": globins | {"stranger": "".join(Random(1).choices("ACDEFGHIKLMNPQRSTVWY", k=150))},
        "genes": genes(),
        "dna": genes(),
        "mitochondrial": genes(code=2),
        "genomes": {"mutant": MUTANT},
        "primers": {"forward": GENOME[60:82], "reverse": backwards[:22]},
        "plasmids": {name: turned(row, 100 * int(name[1])) for name, row in plasmids(1).items()},
    }
    for name, given in sets.items():
        save_fasta(tmp_path / f"{name}.fa", given, given.values())
    read = turned(MUTANT[10:110], 0, is_reversed=True)
    Path("reads.fq").write_text(f"@read\nTTTT{read}\n+\n####{'I' * 100}\n")
    Path("reference.gb").write_text(GENBANK)
    Path("remote.gff3").write_text("MYG_HORSE\t.\thelix\t4\t18\t.\t.\t.\t.\n")


# For each page, something that its commands print, or that a file then holds.
RESULTS = {
    "add-sequences": {"": "(merge, project first+second): 10 sequences"},
    "coding-genes": {"": "by translation", "proteins.fa": "VLSDAEWQLVLNIWAKV"},
    "figures": {"figure.pdf": "%PDF", "figure.png": "PNG"},
    "find-a-bad-sequence": {"": "46 rows; 1 unrelated"},
    "large-families": {"large.fa": ">MYG_HORSE"},
    "reads-and-primers": {"differences.tsv": "S:D3G", "primers.aln": GENOME[138:160].upper()},
    "remote-proteins": {"": "(1 annotated)", "trusted.fa": ">MYG_HORSE"},
    "repair-an-alignment": {"": "Run 5 (refine"},
    "tree-programs": {"genes.txt": "LG, alpha = 1-"},
    "variants": {"variants.tsv": "S:D3G", "protein.fa": ">ref\nMADY*\n>mutant\nMAGY*\n"},
}


@pytest.mark.parametrize("page", RESULTS)
def test_a_how_to_page(cli, users_files, page):
    if page == "remote-proteins":
        small_model()
    # tests/cli/test_next_programs.py runs the tree programs.
    printed = follow(f"docs/howto/{page}.md", cli, skipped="iqtree2")
    for file, expected in RESULTS[page].items():
        assert expected in (Path(file).read_text("latin-1") if file else printed)


def test_the_table_of_other_aligners_flags(cli, users_files):
    page = (ROOT / "docs/howto/from-other-aligners.md").read_text()
    lines = re.findall(r"`([^`]*)` \|$", page, re.MULTILINE)
    assert len(lines) > 15
    cli("align more.fa -o other.aln --db other.sqlite")
    for line in lines:
        cli(line)


def test_the_page_on_sharing(cli, monkeypatch, tmp_path):
    lines = code_of("docs/howto/share-a-store.md", "sh").splitlines()
    token_lines = [line for line in lines if line.startswith("msadb token")]
    for name in ("kinases", "globins"):
        cli(f"add {name} examples/globins.fa")
    token = re.search(r"msadb_\S+", printed_by(token_lines[0], cli))[0]
    shutil.copy("examples/globins.fa", "sequences.fa")
    with serving(os.environ["MSADB_DB"], tmp_path) as server, monkeypatch.context() as client:
        client.setenv("MSADB_DB", server.url)
        client.setenv("MSADB_TOKEN", token)
        (line,) = (line for line in lines if line.startswith("msadb align"))
        assert "45 sequences" in printed_by(line, cli)
    assert "guest" in "".join(printed_by(line, cli) for line in token_lines[2:])
