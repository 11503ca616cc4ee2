"""The main commands, through the real entry point."""

import signal
import sqlite3
import subprocess
from contextlib import closing

import pytest
from Bio import AlignIO, SeqIO

import msadb
from msadb.examples import globins
from tests.families import related_sequences
from tests.processes import MSADB, eventually, run_msadb, running

FAMILY = ">a [Homo sapiens]\nMKVLAWEEDQ\n>b\nmkvlweedq\n>c\nMKVLAWEDQH\n"


@pytest.fixture(autouse=True)
def _input_file(tmp_path):
    (tmp_path / "family.fa").write_text(FAMILY)


def test_a_project_grows_and_costs_only_its_new_pairs(cli, tmp_path):
    assert cli("add p family.fa --json")["added"] == 3
    first = cli("run p -o out.aln --json")
    assert (first["method"], first["chosen_method"]) == ("auto", "consistency")
    assert (first["sequences"], first["pairs_computed"], first["pairs_reused"]) == (3, 3, 0)
    assert AlignIO.read("out.aln", "clustal").get_alignment_length() == first["columns"]

    (tmp_path / "more.fa").write_text(">d\nMKVLAWEEDH\n")
    cli("add p more.fa")
    assert "out of date" in cli("runs p")
    second = cli("run p --json")
    assert (second["pairs_computed"], second["pairs_reused"]) == (3, 3)
    assert cli("run p --json")["run"] == second["run"]
    assert cli(f"extend p --from {first['run']} --json")["parent"] == first["run"]
    assert cli(f"refine {second['run']} --json")["pairs_computed"] == 0

    cli("remove p a")
    assert [member["name"] for member in cli("sequences p --json")] == ["b", "c", "d"]
    assert ">a [Homo sapiens]\n" in cli(f"export {first['run']}")
    assert cli("pair p c d --set scheme=unit --json")["score"] == -2
    assert cli("cache --json")["pairs"] == 7
    assert cli("cache clear --json")["pairs"] == 0
    assert "consistency" in cli(f"show {first['run']}")


def test_export_says_which_columns_it_kept(cli):
    rows = [entry["row"] for entry in cli("align family.fa --json")["alignment"]]
    full = [number for number, column in enumerate(zip(*rows, strict=True), 1) if "-" not in column]
    assert cli("export 1 --max-gaps 0 --json")["kept_columns"] == full
    assert "Kept 0 of" in cli("export 1 --min-confidence 1")
    cli("align family.fa -m median")
    assert "has no confidence" in cli("export 2 --min-confidence 0.5", 2)


def test_each_goes_on_past_a_bad_file(cli, tmp_path):
    (tmp_path / "bad.fa").write_text(">x\nMK@L\n")
    (tmp_path / "good.fasta").write_text(FAMILY.upper())
    assert "bad.fa, line 2" in cli("align --each family.fa bad.fa good.fasta -o out", 2)
    assert sorted(file.name for file in (tmp_path / "out").iterdir()) == ["family.fa", "good.fa"]
    assert "would overwrite" in cli("align --each family.fa -o .", 2)
    assert "would overwrite" in cli("align family.fa -o ./family.fa", 2)


def test_option_files_are_read(cli, tmp_path):
    (tmp_path / "tree.nwk").write_text("\ufeff((a,c),b);\r\n")
    assert cli("align family.fa --set tree=tree.nwk -f newick -q").count("(") == 2
    (tmp_path / "dna.fa").write_text(">x\nACGT\n>y\nACCT\n")
    (tmp_path / "scores.csv").write_text("# mine\n;A;C;G;T\nA;2\nC;-1;2\nG;0;-1,5;2\nT;-1;0;-1;2\n")
    cli("add dna dna.fa")
    assert cli("pair dna x y --set matrix=scores.csv --json")["score"] == 4.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.fa", "missing.fa: no such file"),
        ("family.fa -m centre-star", "Did you mean 'center-star'?"),
        ("family.fa --set landmark=3", "Did you mean 'landmarks'?"),
        ("family.fa --set landmarks=0", "Bad value '0' for option landmarks"),
        ("family.fa --set landmarks", "not of the form KEY=VALUE"),
        ("family.fa --set threads=2", "no option 'threads'"),
        ("family.fa -m median --set matrix=BLOSUM26", "neither a matrix name nor a file"),
        ("family.fa --set tree=missing.nwk", "neither a file that exists"),
        ("family.fa --set codons=true", "needs DNA or RNA"),
        ("family.fa -f fastx", "fastx"),
        ("family.fa -o no/such/folder.fa", "no/such"),
        ("family.fa --memory 10M", "would need about"),
    ],
)
def test_a_mistake_gets_one_message_and_stores_nothing(cli, arguments, message):
    printed = cli(f"align {arguments}", 2)
    assert message in printed
    assert printed.count("\n") == 1
    assert cli("projects --json") == []


def test_a_pipe_goes_in_and_a_closed_one_ends_quietly(tmp_path):
    done = run_msadb("align", "-q", input=globins().read_text())
    assert (done.returncode, done.stdout.count(">"), done.stderr.count("error")) == (0, 45, 0)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with running([*MSADB, "export", 1, "-f", "html"], **pipes) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)


def test_ctrl_c_keeps_the_finished_pairs(tmp_path):
    file, store = tmp_path / "large.fa", tmp_path / "store.sqlite"
    file.write_text("".join(f">{s.name}\n{s.residues}\n" for s in related_sequences(1, 300, 700)))
    msadb.connect(store).close()

    def stored_pairs():
        with closing(sqlite3.connect(store, timeout=60)) as connection:
            return connection.execute("SELECT total(pairs) FROM pair_packs").fetchone()[0]

    command = [*MSADB, "align", file, "--set", "landmarks=all", "--threads", 1, "--db", store]
    # A shell starts background jobs, such as a test run, with the signal ignored.
    listening = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with running(command, stderr=subprocess.PIPE, **listening) as process:
        before = eventually(stored_pairs)
        process.send_signal(signal.SIGINT)
        assert "Stopped." in process.stderr.read()
        assert process.wait() == 130
    assert before <= stored_pairs() < 300 * 299 / 2
    with msadb.connect(store) as workspace:
        assert workspace.runs() == []


def test_help_loads_neither_the_compiler_nor_the_database():
    imported = run_msadb("--help", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "typer" in imported
    assert "numba" not in imported
    assert "sqlalchemy" not in imported


def test_the_python_api_takes_and_gives_biopython_objects():
    records = list(SeqIO.parse(globins(), "fasta"))[:4]
    aligned = msadb.align(records).to_biopython()
    assert [(r.id, r.seq.replace("-", "")) for r in aligned] == [(r.id, r.seq) for r in records]
