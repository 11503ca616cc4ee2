"""An alignment behaves as a Python container."""

import pickle
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msadb
from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.colours import residue_colours

ROWS = [("a kinase", "MKv-LA"), ("b", "M--WLA"), ("c one", "------"), ("c two", "-KVWL-")]
TABLE = np.array([list(row) for _, row in ROWS])


def alignment_of(rows):
    return Alignment.from_rows(rows, Alphabet.PROTEIN)


ALIGNMENT = replace(alignment_of(ROWS), confidence=np.arange(6) / 10)


def selections(size):
    numbers = st.lists(st.integers(-size, size - 1), max_size=8)
    masks = st.lists(st.booleans(), min_size=size, max_size=size)
    return st.slices(size) | numbers | masks | masks.map(np.array)


@given(selections(4), selections(6))
def test_slices_equal_those_of_the_table_of_letters(rows, columns):
    part = ALIGNMENT[rows, columns]
    assert np.array_equal(np.asarray(part), TABLE[rows][:, columns])
    assert part.names == np.array(ALIGNMENT.names)[rows].tolist()
    assert part.confidence.tolist() == ALIGNMENT.confidence[columns].tolist()
    assert part == ALIGNMENT[rows][:, columns] and part.layout.is_valid()
    assert len(str(part).splitlines()) == len(part) + 1


def test_single_rows_columns_and_letters():
    assert ALIGNMENT["a"] == ALIGNMENT["a kinase"] == ALIGNMENT[0, :] == "MKv-LA"
    assert ALIGNMENT[-1] == ALIGNMENT[np.int64(3)] == ROWS[3]
    assert (ALIGNMENT[:, 1], ALIGNMENT["b", 2:5], ALIGNMENT[0, -1]) == ("K--K", "-WL", "A")
    assert ALIGNMENT[["c two", 1]].names == ["c two", "b"]
    assert "b" in ALIGNMENT and "d" not in ALIGNMENT


@pytest.mark.parametrize("key", [4, (0, 6), (0, 1, 2), [True], 1.5, None, (0, "a")], ids=str)
def test_bad_positions_are_index_errors(key):
    with pytest.raises(IndexError):
        ALIGNMENT[key]


def test_unknown_and_ambiguous_names():
    with pytest.raises(KeyError, match=r"^No sequence is named 'd'") as caught:
        ALIGNMENT["d"]
    assert isinstance(caught.value, msadb.InputError)
    with pytest.raises(msadb.InputError, match="matches 2 sequences"):
        ALIGNMENT["c"]


def test_equality_and_hash_follow_names_and_rows():
    assert len({ALIGNMENT, alignment_of(ROWS), pickle.loads(pickle.dumps(ALIGNMENT))}) == 1
    for first in (("a", "MKv-LA"), ("a kinase", "MK-vLA"), ("a kinase", "MKV-LA")):
        assert alignment_of([first, *ROWS[1:]]) != ALIGNMENT
    assert ALIGNMENT[::-1] != ALIGNMENT != ROWS


def test_it_is_still_an_iterable_of_names_and_rows():
    assert dict(ALIGNMENT) == dict(ROWS) and ROWS[1] in ALIGNMENT
    assert repr(ALIGNMENT) == "<Alignment of 4 protein sequences in 6 columns>"
    # pandas iterates only over what has no `__array__`.
    assert not hasattr(ALIGNMENT, "__array__")


def test_a_slice_is_written_with_its_part_of_the_tree(tmp_path):
    whole = msadb.align({"a": "MKVLAWEEDQ", "b": "MKVLWEEDQ", "c": "MKVLAWEDQH"})
    msadb.write(whole[["c", "a"], :4], tmp_path / "part.fa")
    assert (tmp_path / "part.fa").read_text() == ">c\nMKVL\n>a\nMKVL\n"
    msadb.write(whole[["c", "a"], :4], tmp_path / "part.nwk")
    assert set("abc") & set((tmp_path / "part.nwk").read_text()) == {"a", "c"}


def test_a_large_alignment_prints_its_corner_and_says_so():
    title, *lines = str(alignment_of([("x" * 99, "A" * 1000)] * 70)).splitlines()
    assert title.endswith("1,000 columns (showing the first 20 rows and 60 columns)")
    assert lines == ["x" * 23 + "…  " + "A" * 60] * 20


def test_names_stay_text_in_print_and_in_html():
    name = '"><b>x</b>&\x1b[2J onclick="y"'
    alignment, tags, texts = alignment_of([(name, "Mk-")]), [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(alignment._repr_html_())
    assert "".join(texts) == str(alignment) and "\x1b" not in str(alignment)
    colours = residue_colours(Alphabet.PROTEIN)
    assert tags[1:] == [
        ("span", {"title": name.replace("\x1b", "\\x1b")}),
        *(("span", {"style": f"background:{colours[letter]}"}) for letter in "MK"),
        ("span", {}),
    ]
