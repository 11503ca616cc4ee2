"""The slips of a first day get an answer that says what to type instead."""

from pathlib import Path
from random import Random

import pytest

from msadb.core.records import Cache, CachedScheme
from msadb.core.run_words import cache_contents
from msadb.pairwise.descriptors import EmbeddingScheme
from tests.pipeline.test_origins import turned

GENE = "".join(Random(1).choices("ACGT", k=300))


@pytest.fixture(autouse=True)
def _genes(tmp_path):
    names = "NC_045512.2 Wuhan-Hu-1", "sp|P00698|LYSC_CHICK", "third"
    records = (f">{name}\n{GENE[cut:]}\n" for cut, name in enumerate(names))
    (tmp_path / "in.fa").write_text("".join(records))


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("mine.fasta", "`msadb align mine.fasta -o out.fa`"),
        ("--auto in.fa", "takes a command first"),
        ("-align in.fa -output out.fa", "takes a command first"),
        ("align -i in.fa", "without a flag"),
        ("align in.fa --add old.fa", "--to ALIGNMENT"),
        ("align --adjustdirection in.fa", "--set strand=auto"),
        ("align in.fa --preset=fast", "--set preset=fast"),
        ("align in.fa --thread 2", "--threads"),
        ("aling in.fa", "No such command"),
        ("align in.fa -o variants.xlsx", "write .tsv for variants"),
    ],
)
def test_another_programs_habits(cli, line, advice):
    assert advice in cli(line, 2)


def test_an_output_named_csv_is_fasta_with_a_notice(cli, tmp_path):
    assert "will hold FASTA" in cli("align in.fa -o out.csv")
    assert (tmp_path / "out.csv").read_text().startswith(">")


def test_a_part_of_a_name_brings_up_the_whole(cli):
    cli("align in.fa -p p")
    assert "Did you mean 'NC_045512.2'?" in cli("export p --relative-to NC_045512", 2)
    assert "Did you mean 'NC_045512.2'?" in cli("export p --relative-to wuhan", 2)
    assert "Did you mean 'sp|P00698|LYSC_CHICK'?" in cli("remove p LYSC_CHICK", 2)
    assert "first word, such as 'NC_045512.2'" in cli("export p --relative-to ref", 2)


@pytest.mark.parametrize("address", ["localhost:8642", "127.0.0.1:8642", "msa.example.org:443"])
def test_a_server_without_its_scheme_does_not_become_a_file(cli, address):
    assert f"http://{address}" in cli(f"add p in.fa --db {address}", 2)
    assert not Path(address).exists()
    cli(f"add p in.fa --db ./{address}")
    assert len(cli(f"projects --db {address} --json")) == 1


def test_extending_again_says_how_to_turn_a_row_that_is_in(cli):
    Path("new.fa").write_text(f">backwards\n{turned(GENE, 0, is_reversed=True)}\n")
    cli("align in.fa -p p")
    cli("add p new.fa")
    first = cli("extend p")
    assert "--set strand=auto turns them" in first and "already holds" not in first
    assert "give --from 1" in cli("extend p --set strand=auto")
    mended = cli("extend p --set strand=auto --from 1")
    assert "Turned to the other strand" in mended and "already holds" not in mended
    assert "imported or extended" in cli("export p -o tree.nwk", 2)


def test_lists_and_records_are_shown_in_words(cli):
    cli("align in.fa -p p")
    cli("refine p --columns 1-9")
    cli("refine p --rows third")
    assert "rows=third" in cli("runs p") and "rows=third" in cli("compare p")
    shown = cli("show p")
    assert "third" in shown and not set(shown) & set("[{'")


def test_the_cache_counts_embeddings_apart_from_pairs():
    counts = {"protein posteriors": 10, EmbeddingScheme("esm2-35m").label: 5}
    schemes = [CachedScheme(scheme=label, pairs=count, bytes=1) for label, count in counts.items()]
    cache = Cache(
        pairs=15, bytes=2, limit_bytes=9, pairs_computed=10, pairs_reused=0, schemes=schemes
    )
    assert cache_contents(cache) == "10 pairs and 5 embeddings"
