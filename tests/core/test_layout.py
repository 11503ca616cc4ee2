"""A packed layout, and the copying of rows, against plain arrays."""

import numpy as np
import pytest

from msadb.core import arrays
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import offsets_of, ragged_rows, ragged_take
from msadb.core.family import Family, side_key
from msadb.core.layout import Layout, PackedLayout
from msadb.core.sequence import Sequence
from msadb.scoring.row_statistics import row_spans, row_sums


@pytest.fixture(params=range(8))
def rng(request, monkeypatch):
    monkeypatch.setattr(arrays, "_VALUES_PER_BLOCK", 37)
    return np.random.default_rng(request.param)


def random_layout(rng):
    return Layout.from_mask(rng.random((25, 30)) < rng.choice([0, 0.3, 0.9, 1], (25, 1)))


@pytest.mark.parametrize("shape", [(), (3,)])
def test_rows_are_copied_as_by_their_positions(rng, shape):
    offsets = offsets_of(rng.integers(0, 9, 40))
    values = rng.random((offsets[-1], *shape))[::-1]
    for rows in rng.integers(0, 40, 60), np.empty(0, int):
        expected = values[ragged_take(offsets, rows)[0]]
        assert np.array_equal(ragged_rows(values, offsets, rows), expected)


def test_a_packed_layout_answers_as_a_plain_one(rng):
    plain = random_layout(rng)
    packed, rows = PackedLayout(plain.stretches(), plain.width), rng.integers(0, 25, 40)
    assert packed.is_valid()
    assert packed.take(rows) == plain.take(rows)
    assert packed.block(3, 11) == plain.block(3, 11) == plain.take(range(3, 11))
    assert np.array_equal(packed.occupancy(), plain.occupancy())
    assert np.array_equal(row_spans(packed), row_spans(plain))
    assert all(np.array_equal(packed.row(row), plain.row(row)) for row in range(25))
    assert "columns" not in vars(packed)
    assert packed == plain
    sums = [plain.row(row).sum() for row in range(25)]
    assert row_sums(plain.columns, plain.offsets).tolist() == sums


def test_both_forms_know_an_invalid_layout(rng):
    plain = random_layout(rng)
    for _ in range(30):
        columns = plain.columns.copy()
        columns[rng.integers(len(columns))] = rng.integers(-1, 31)
        changed = Layout(columns, plain.offsets, 30)
        rows = [[-1, *changed.row(row), 30] for row in range(25)]
        expected = all((np.diff(row) > 0).all() for row in rows)
        assert changed.is_valid() == PackedLayout(changed.stretches(), 30).is_valid() == expected


def test_only_large_layouts_with_few_gaps_are_packed():
    draws = np.random.default_rng(0).random((30, 9000))
    sparse, gappy = Layout.from_mask(draws > 0.001), Layout.from_mask(draws > 0.2)
    assert isinstance(sparse.packed(), PackedLayout) and sparse.packed() == sparse
    assert gappy.packed() is gappy
    joined = Layout.joined([sparse, gappy.block(0, 2)], 9000)
    assert isinstance(joined, PackedLayout)
    assert joined == Layout.from_mask(np.vstack([draws > 0.001, draws[:2] > 0.2]))


def test_a_family_is_sorted_by_key_then_name_then_position(rng):
    texts = ["".join(rng.choice(list("AcU"), rng.integers(3))) for _ in range(60)]
    given = [Sequence(str(rng.integers(3)), text) for text in texts]
    family, order = Family.of(given, Alphabet.NUCLEOTIDE)
    keys = [side_key(Alphabet.NUCLEOTIDE.normalise(text)) for text in texts]
    filled = [row for row in range(60) if texts[row]]
    assert order.tolist() == sorted(filled, key=lambda row: (keys[row], given[row].name))
    joined = "".join(texts[row] for row in order)
    assert np.array_equal(family.codes, Alphabet.NUCLEOTIDE.to_codes(joined))
