"""What the store packs comes back as it was."""

import numpy as np
import pytest

import msadb
from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.edits import Edits
from msadb.core.layout import Layout, PackedLayout
from msadb.core.sequence import Sequence
from msadb.store.residues import stored_residues, upper_residues
from msadb.store.row_blocks import ROWS_PER_BLOCK, decode_block, encode_blocks, moved_columns
from msadb.workspace.internal import keep_fresh_alignments
from tests.families import random_residues, related_sequences


@pytest.mark.parametrize("bases", ["ACGT", "ACGU"])
@pytest.mark.parametrize("extra", range(4))
def test_a_genome_takes_two_bits_a_base(bases, extra):
    rng = np.random.default_rng(extra)
    parts = ["".join(rng.choice(list(bases), 3000)) for _ in range(3)]
    genome = "NN" + parts[0] + "N" * 500 + "RRYN*" + parts[1] + "U" + parts[2] + "?" * extra
    text, packed = stored_residues(genome)
    assert not text and len(packed) < len(genome) / 4 + 250
    assert upper_residues(text, packed) == genome


def test_a_long_protein_stays_text():
    protein = random_residues(np.random.default_rng(0), 3000)
    assert stored_residues(protein) == (protein, None)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("width", [1, 40, 700])
def test_any_rows_of_a_block_come_back(width, threads):
    rng, count = np.random.default_rng(width), 33 * ROWS_PER_BLOCK + 5
    mask = rng.random((count, width)) < rng.choice([0, 0.01, 0.5, 1], (count, 1))
    layout = Layout.from_mask(mask & (rng.random(width) < 0.7))
    confidence = rng.integers(0, 256, len(layout.columns), np.uint8)
    sequences = tuple(Sequence("", "A" * length) for length in layout.lengths)
    whole = Alignment(sequences, layout, Alphabet.PROTEIN, residue_confidence=confidence)
    edits, moves = Edits(frozenset({2}), {3: [(0, 1)]}, {2: 5}), 2 * np.arange(width) + 1
    blocks = encode_blocks(whole, list(range(count)), edits, threads)
    for number, (content, used) in enumerate(blocks):
        rows = np.array([3, 2, 2, 0]) if number % 33 == 0 else np.arange(ROWS_PER_BLOCK)
        block, expected = decode_block(content, used, rows), whole.take(rows + number * 128)
        assert block.layout == expected.layout
        assert np.array_equal(block.members, rows + number * ROWS_PER_BLOCK)
        assert np.array_equal(block.residue_confidence, expected.residue_confidence)
        first_edits = Edits(frozenset({1, 2}), {0: [(0, 1)]}, {1: 5, 2: 5})
        assert block.edits == (Edits() if number else first_edits)
        moved = decode_block(content, moved_columns(used, moves, 2 * width), rows)
        assert np.array_equal(moved.layout.columns, moves[block.layout.columns])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_genomes_stay_packed_and_read_the_same_fresh_or_stored(database, tmp_path):
    rates = {"substitution": 0.002, "indel": 0.0005}
    genomes = [s.residues for s in related_sequences(1, 30, 6000, Alphabet.NUCLEOTIDE, **rates)]
    genomes[3] = genomes[3][:900].lower() + "N" * 200 + genomes[3][1100:]
    genomes.insert(7, "")
    with msadb.connect(database, threads=1) as workspace:
        keep_fresh_alignments(workspace)
        run = workspace.align(genomes)
        fresh, stored = workspace.alignment(run), workspace.alignment(run)
        workspace.add(run.project, {"new": genomes[0][50:]})
        assert workspace.extend(run.project).sequences == len(genomes) + 1
        assert workspace.check().ok
    for alignment in fresh, stored:
        msadb.write(alignment, tmp_path / "out.fa")
        assert isinstance(alignment.layout, PackedLayout)
        assert "columns" not in vars(alignment.layout)
        assert [row.replace("-", "") for row in alignment.rows] == genomes
    assert fresh is not stored and fresh == stored
    for track in "confidence", "residue_confidence":
        assert np.array_equal(getattr(fresh, track), getattr(stored, track))
    assert np.array_equal(fresh.tree.children, stored.tree.children)
    assert np.array_equal(fresh.tree.lengths, stored.tree.lengths)
