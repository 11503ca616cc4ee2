"""The real small model, through the workspace."""

from pathlib import Path

import pytest

import msadb
from msadb.core.errors import CancelledError
from msadb.core.monitor import Monitor, NoticeCollector
from msadb.core.sequence import Sequence
from msadb.embeddings import embedder
from msadb.formats.read import read_alignment
from msadb.methods.consistency import describing
from msadb.scoring.accuracy import accuracy
from tests.families import related_sequences
from tests.parts import small_model

SMALL = {"embeddings": "esm2-35m"}
# The six least alike rows of Pfam's seed alignment of PF00041 (CC0), from HMMER's tutorial.
SEED = Path(__file__).with_name("remote.fa")


@pytest.fixture(autouse=True)
def _model():
    small_model()


@pytest.fixture
def embedded(monkeypatch):
    """The proteins that the model has read in this process."""
    proteins, real = [], embedder.embedded
    monkeypatch.setattr(embedder, "embedded", lambda m, p: proteins.append(p) or real(m, p))
    return proteins


def remote(count, length=30):
    return related_sequences(1, count, length, substitution=0.5)


def test_a_remote_family_is_advised_to_use_the_model_and_gains():
    reference = read_alignment(SEED).alignment
    plain = msadb.align(reference.sequences, monitor=(heard := NoticeCollector()))
    assert any("--set embeddings=esm2-35m takes about" in notice for notice in heard.notices)
    better = msadb.align(reference.sequences, monitor=(heard := NoticeCollector()), **SMALL)
    assert not heard.notices
    assert accuracy(better, reference).sp > accuracy(plain, reference).sp + 0.1


def test_a_clear_family_gets_no_advice():
    msadb.align(related_sequences(1, 6, 80), monitor=(heard := NoticeCollector()))
    assert not heard.notices


def test_a_project_pays_once_and_derived_runs_keep_the_model(workspace):
    family = remote(6)
    workspace.create_project("p")
    workspace.add("p", family[:5])
    cost = workspace.estimate("p", **SMALL)
    assert (cost.embeddings, cost.pairs) == (5, 10) and cost.embedding_seconds > 0
    run = workspace.run("p", **SMALL)
    assert run.details["embeddings"] == "esm2-35m" and len(run.details["embeddings_revision"]) == 40
    assert run.pairs_computed == 10
    workspace.add("p", family[5:])
    assert workspace.estimate("p", **SMALL).embeddings == 1
    extended = workspace.extend("p")
    assert (extended.details["embeddings"], extended.pairs_computed) == ("esm2-35m", 5)
    assert workspace.refine(extended).details["embeddings"] == "esm2-35m"
    (stored,) = (entry for entry in workspace.cache().schemes if "embeddings" in entry.scheme)
    assert stored.pairs == 6 and stored.bytes < 60 * sum(map(len, family))
    again = workspace.run("p", **SMALL)
    assert again.pairs_computed == 0
    assert workspace.alignment(again).rows == msadb.align(family, **SMALL).rows


def test_a_region_keeps_the_model_and_hands_it_on(sqlite_path):
    with msadb.connect(sqlite_path, threads=1) as workspace:
        run = workspace.align(remote(4), **SMALL)
        for region in {"columns": "5-20"}, {"rows": [0]}:
            run = workspace.refine(run, **region)
            assert run.details["region"]["embeddings"] == "esm2-35m"
        assert workspace.refine(run).details["embeddings"] == "esm2-35m"
        for choice in {"embeddings": "none"}, {"method": "center-star"}:
            plain = workspace.refine(run, columns="5-20", **choice)
            assert "embeddings" not in plain.details["region"]


def test_names_case_and_annotations_cause_no_second_embedding(sqlite_path, tmp_path, embedded):
    family = remote(4)
    renamed = [Sequence(f"x{n}", s.residues.lower()) for n, s in enumerate(family * 2)]
    (helix := tmp_path / "helix.gff3").write_text("x0\t.\thelix\t3\t15\t.\t.\t.\t.\n")
    with msadb.connect(sqlite_path) as workspace:
        workspace.align(family, **SMALL)
        run = workspace.align(renamed, annotations=helix, **SMALL)
    assert run.details["annotated_sequences"] == 1
    assert sorted(embedded) == sorted(sequence.residues for sequence in family)


def test_a_stopped_job_keeps_its_embeddings(sqlite_path, embedded):
    class StopsHalfway(Monitor):
        def changed(self):
            if self.stage.startswith("Embedding 12 sequences") and self.share() > 0.5:
                self.cancel()

    with msadb.connect(sqlite_path, threads=1) as workspace:
        with pytest.raises(CancelledError):
            workspace.align(remote(12), monitor=StopsHalfway(), **SMALL)
        embedded.clear()
        workspace.align(remote(12), **SMALL)
    assert 0 < len(embedded) <= 6


def test_a_large_family_embeds_only_representatives(monkeypatch, embedded):
    monkeypatch.setitem(describing._REPRESENTATIVES, "default", 30)
    family = remote(80)
    forth = msadb.align(family, threads=1, **SMALL)
    assert len(embedded) == 30
    back = msadb.align(family[::-1], threads=2, **SMALL)
    assert back.rows[::-1] == forth.rows
    assert back.confidence.tolist() == forth.confidence.tolist()


def test_genes_are_embedded_as_their_translations(embedded):
    genes = ["ATGAAAGTTCTGGCTTGGGAAGAAGACCAG", "ATGAAAGTTCTGTGGGAAGAAGACCAG"]
    assert msadb.align(genes, codons=True, **SMALL).rows[1].count("---") == 1
    assert sorted(embedded) == ["MKVLAWEEDQ", "MKVLWEEDQ"]
