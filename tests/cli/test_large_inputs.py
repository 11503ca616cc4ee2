"""What the commands do for the sake of large inputs."""

import os

import pytest

import msadb
from msadb.cli import progress
from msadb.formats.export import Export, ExportOptions
from msadb.workspace.internal import followed
from tests.families import related_sequences
from tests.processes import write_fasta

SEQUENCES = related_sequences(0, 140, 70)


class Shares(msadb.Monitor):
    """Keeps the last share of each stage."""

    def __init__(self):
        super().__init__()
        self.last = {}

    def changed(self):
        self.last[self.stage] = self.done / self.total if self.total else 0


def test_the_stages_around_the_method_count_up_to_their_totals(tmp_path):
    monitor = Shares()
    write_fasta(tmp_path / "in.fa", SEQUENCES)
    with msadb.connect(tmp_path / "store.sqlite", threads=1) as workspace:
        run = workspace.align(tmp_path / "in.fa", "center-star", monitor=monitor)
        for stage in "Reading the sequences", "Storing the sequences", "Storing the run":
            assert monitor.last[stage] == pytest.approx(1)
        followed(workspace, again := Shares()).add("other", SEQUENCES)
        assert again.last == {"Storing the sequences": 1}
        alignment = workspace.alignment(run)
    for format in "fasta", "clustal", "stockholm", "phylip", "a3m":
        Export.of([("", alignment)], format, ExportOptions()).write(tmp_path / "out", monitor)
        assert 0.8 < monitor.last.pop("Writing the alignment") < 1.3, format


def test_the_null_device_gets_no_alignment_but_the_run_is_stored(cli, tmp_path, monkeypatch):
    write_fasta(tmp_path / "in.fa", SEQUENCES[:5])
    with monkeypatch.context() as patch:
        patch.delattr(Export, "write")
        record = cli(f"align in.fa -o {os.devnull} --json")
    assert record["sequences"] == 5 and "alignment" not in record
    monkeypatch.setattr(progress, "_LOG_DELAY", 0)
    assert "Loading the alignment: 100%" in cli(f"export {record['run']} -o out.fa")
    assert (tmp_path / "out.fa").read_text().count(">") == 5
