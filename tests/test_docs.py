"""The manual's examples run as they stand."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(autouse=True)
def _beside_the_examples(monkeypatch, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def code_of(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))


def printed_by(line, cli):
    if line.startswith("msadb "):
        return cli(line.removeprefix("msadb "))
    return subprocess.check_output(line, shell=True, text=True)


def test_the_readme_shows_what_is_printed(cli):
    steps = re.findall(r"^\$ (.*)\n([^$…]*)", code_of("README.md", "console"), re.MULTILINE)
    assert len(steps) == 6
    for line, shown in steps:
        assert shown in printed_by(line, cli)


def test_the_tutorial(cli, tmp_path):
    for line in code_of("docs/tutorial.md", "sh").splitlines():
        printed_by(line, cli)
    assert (tmp_path / "all.aln").read_text() == (tmp_path / "globins.aln").read_text()


def test_the_python_page():
    names = {}
    exec(code_of("docs/python.md", "python"), names)
    assert (names["second"].sequences, names["second"].parent) == (45, names["first"].run)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_lead_to_files_and_headings():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            assert not anchor or anchor in anchors_of(target), f"{page.name}: {file}#{anchor}"


def test_the_page_on_the_next_program(cli, tmp_path):
    for name in ("alpha", "beta"):
        cli(f"align examples/globins.fa -p {name} -o {name}.fa")
    for line in code_of("docs/downstream.md", "sh").splitlines():
        if line.startswith("msadb "):
            cli(line.removeprefix("msadb "))
    assert (tmp_path / "genes.txt").read_text().startswith("LG, alpha = 1-")


def test_the_page_on_coding_genes(cli, tmp_path):
    from tests.genes import save_fasta
    from tests.pipeline.coding.test_genes import genes

    for file, given in (("genes.fa", genes()), ("mitochondrial.fa", genes(code=2))):
        save_fasta(tmp_path / file, given, given.values())
    for line in code_of("docs/howto/coding-genes.md", "sh").splitlines():
        printed_by(line, cli)
    assert "VLSDAEWQLVLNIWAKV" in (tmp_path / "proteins.fa").read_text()


def test_the_page_on_long_projects(cli, tmp_path):
    for line in code_of("docs/projects.md", "sh").splitlines():
        printed_by(line.replace("'", "") if line.startswith("msadb ") else line, cli)
    runs = cli("runs --db for-a-colleague.sqlite --json")
    assert [run["label"] for run in runs] == ["alpha", "first"]


def test_the_page_on_references(cli, tmp_path):
    from tests.pipeline.test_origins import plasmids, turned
    from tests.workspace.test_contract_references import GENBANK, GENOME, MUTANT

    records = Path("examples/globins.fa").read_text().split(">")[1:]
    circles = {name: turned(row, 100 * int(name[1])) for name, row in plasmids(1).items()}
    files = {
        "first.fa": "".join(f">{record}" for record in records[:6]),
        "more.fa": "".join(f">{record}" for record in records[6:]),
        "genomes.fa": f">mutant\n{MUTANT}\n",
        "reads.fa": f">read\n{turned(GENOME[60:160], 0, is_reversed=True)}\n",
        "plasmids.fa": "".join(f">{name}\n{row}\n" for name, row in circles.items()),
        "reference.gb": GENBANK,
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    cli("align first.fa -o first.aln --db other.sqlite")
    cli("align more.fa -o second.aln --db other.sqlite")
    for line in code_of("docs/references.md", "sh").splitlines():
        printed_by(line, cli)
    assert "S:D3G" in (tmp_path / "variants.tsv").read_text()
    assert (tmp_path / "protein.fa").read_text().split() == [">ref", "MADY*", ">mutant", "MAGY*"]
