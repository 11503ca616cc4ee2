import csv
import io
import json
import sys
from pathlib import Path

import pytest

from msadb.cli import progress
from msadb.cli.app import app
from msadb.core.errors import InputError

INPUT = ">a first\nACGTTGCA\n>=b [/x]\nACGTGCA\n>c\nAcGTTGA\n"
THEIRS = ">c\nacgttg-a\n>a\nacgttgca\n>=b\nacgt-gca\n"
REFERENCE = ">a\nACGTTGca\n>=b\nACG-TGca\n"


@pytest.fixture
def msadb(tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder, and gives what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MSADB_DB", str(tmp_path / "store.sqlite"))
    for name, text in {"in.fa": INPUT, "theirs.fa": THEIRS, "ref.fa": REFERENCE}.items():
        Path(name).write_text(text)

    def run(command):
        app(command.split(), standalone_mode=False)
        sys.stdout.flush()
        printed, run.told = capsys.readouterr()
        return json.loads(printed) if "--json" in command else printed

    return run


def table(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


def test_a_file_is_scored_without_a_store(msadb):
    report = msadb("score theirs.fa --reference ref.fa --set scheme=unit --json")
    assert (report["sum_of_pairs"], report["sp"], report["tc"]) == (-4, 0.8, 0.8)
    assert "0.800" in msadb("score theirs.fa -r ref.fa")
    columns = table(msadb("score theirs.fa --set scheme=unit --columns --tsv"))
    assert [float(column["sum_of_pairs"]) for column in columns] == [0, 0, 0, 0, -2, 0, -2, 0]
    assert len(msadb("score theirs.fa --columns").splitlines()) == 9
    fits = table(msadb("score theirs.fa --query in.fa --tsv"))
    assert [(fit["name"], fit["row"]) for fit in fits[:2]] == [
        ("a first", "ACGTTGCA"),
        ("'=b [/x]", "ACGT-GCA"),
    ]
    assert "acgt-gca" in msadb("score theirs.fa --row =b --row c")
    assert not Path("store.sqlite").exists()


def test_the_bound_reuses_stored_pairs(msadb):
    msadb("align in.fa -m center-star --set scheme=unit")
    for subject in ("1", "theirs.fa"):
        report = msadb(f"score {subject} --bound --set scheme=unit --json")
        assert (report["bound"], report["pairs_reused"], report["pairs_computed"]) == (-4, 3, 0)
    assert "proved optimal" in msadb("score theirs.fa --bound --set scheme=unit")


def test_an_import_takes_the_members_names_and_case_and_is_kept_once(msadb):
    msadb("add p in.fa")
    assert msadb("import p theirs.fa --json")["label"] == "theirs"
    assert msadb("export 1") == ">c\nAcGTTG-A\n>a first\nACGTTGCA\n>=b [/x]\nACGT-GCA\n"
    assert msadb("import p theirs.fa --json")["from_store"]
    assert msadb("import p ref.fa --reference --json")["reference"]
    assert "lacks 1 sequence" in msadb.told
    assert msadb("score 1 --reference 2 --json")["sp"] == 0.8
    assert len(msadb("sequences p --json")) == 3


def test_a_references_case_does_not_reach_new_members(msadb):
    msadb("import p ref.fa --reference")
    assert "6 of them core" in msadb.told
    assert msadb("export 1") == REFERENCE.upper().replace(">A", ">a").replace("=B", "=b")


def test_other_residues_are_refused_by_name_and_nothing_is_stored(msadb):
    Path("wrong.fa").write_text(THEIRS.replace("acgt-gca", "acgt-gta") + ">new\nacgtacgt\n")
    msadb("add p in.fa")
    with pytest.raises(InputError, match="'=b' with other residues: at residue 6"):
        msadb("import p wrong.fa")
    with pytest.raises(InputError, match="other residues for '=b'"):
        msadb("score theirs.fa --reference wrong.fa")
    assert (msadb("runs --json"), len(msadb("sequences p --json"))) == ([], 3)


def test_compare_uses_the_projects_reference_and_marks_other_members(msadb):
    msadb("simulate -p p -n 4 --length 40 --set deletion_rate=0.3")
    msadb("run p -m center-star -m exact")
    assert "is optimal" in msadb.told
    msadb("remove p seq4")
    msadb("run p -m exact --set gap_open=3")
    report = msadb("compare p --bound --json")
    truth, star, exact, _ = runs = report["runs"]
    assert [run["member_set"] for run in runs] == [1, 1, 1, 2]
    assert report["reference_run"] == 1 and truth["sp"] == 1
    assert (
        exact["bound"] >= exact["sum_of_pairs"] > max(star["sum_of_pairs"], truth["sum_of_pairs"])
    )
    assert exact["sp"] == msadb("score 3 -r 1 --json")["sp"]
    assert star["pairs_computed"] == 6 and star["out_of_date"]
    assert {run["scheme"]["tree"] for run in runs[:3]} == {"run"}

    shown = msadb("compare p")
    assert "gap_open=3" in shown and "Agreement" in shown and "different sequences" in msadb.told
    assert [float(line["sp"]) for line in table(msadb("compare p --tsv"))] == [
        r["sp"] for r in runs
    ]
    regions = table(msadb("compare p 1 3 --regions --tsv"))
    assert f"{regions[0]['first_start']}-{regions[0]['first_end']}" in msadb("compare p 1 3")


def test_simulate_writes_the_same_family_to_files_and_to_a_project(msadb):
    family = "simulate --process pip -n 5 --alphabet protein --seed 7"
    msadb(f"{family} -o s.fa --alignment true.fa --tree-output true.nwk")
    assert not Path("store.sqlite").exists()
    assert msadb(family) == Path("s.fa").read_text()
    assert msadb(f"{family} -p p --json")["reference"]
    assert msadb("export 1") == Path("true.fa").read_text()
    assert msadb("export 1 -f newick") == Path("true.nwk").read_text()
    assert msadb("add p s.fa --json")["unchanged"] == 5
    assert msadb("simulate --set tree=true.nwk --json")["sequences"] == 5
    msadb("simulate --process random-strings -p strings")
    assert msadb("runs strings --json") == [] and len(msadb("sequences strings --json")) == 8


def test_long_scoring_shows_its_progress(msadb, monkeypatch):
    monkeypatch.setattr(progress, "_LOG_DELAY", 0)
    monkeypatch.setattr(progress, "_LOG_INTERVAL", 0)
    msadb("import p theirs.fa")
    for command in ("score 1 --bound", "compare p --bound --set scheme=unit"):
        msadb(command)
        assert "Aligning pairs: 100%" in msadb.told


def test_options_are_listed(msadb):
    assert "--set deletion_rate" in msadb("simulate --list-options")
    assert "--set weights" in msadb("score --list-options")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("score in.fa", "align the sequences first"),
        ("score 9", "no run 9"),
        ("score theirs.fa --row a", "only 1 row"),
        ("score theirs.fa --set bound=1", "no option 'bound'"),
        ("score theirs.fa --json --tsv", "Choose one"),
        ("compare nothing", "nothing"),
        ("simulate --process random-strings --alignment t.fa", "no true alignment"),
        ("simulate -o x.fa --alignment x.fa", "same place"),
        ("simulate -n 1", "option count"),
    ],
)
def test_mistakes_are_explained(msadb, command, message):
    with pytest.raises(InputError, match=message):
        msadb(command)
