"""Los Alamos HIV proteins have `#` for a broken codon and `$` for a stop."""

import pytest

import msadb
from msadb.core.alphabet import Alphabet
from tests.formats.examples import pairs_in

LINE = "MRVKEKYQHLWRWGWRWGTMLLGMLMICSATEKLWVTVYYGVPVWKEATTTLFCASDAKA"


@pytest.mark.parametrize("lines", [["MK#LE$"], ["#KLE"], [LINE, "#YDTE$"], [LINE, "#"]])
def test_a_broken_codon_is_kept_even_at_the_start_of_a_line(saved, lines):
    assert pairs_in(saved(">a\n" + "\n".join(lines) + "\n")) == [("a", "".join(lines))]


@pytest.mark.parametrize("comment", ["# A NOTE", "#note", "#######", "#------", "#2"])
def test_a_comment_is_still_left_out(saved, comment):
    assert pairs_in(saved(f">a\n{LINE}\n{comment}\nMK\n")) == [("a", LINE + "MK")]


def test_they_are_aligned_like_an_unknown_residue_and_a_stop():
    assert Alphabet.PROTEIN.to_codes("#$").tolist() == Alphabet.PROTEIN.to_codes("X*").tolist()
    rows = [LINE + "$", LINE.replace("Q", "#") + "*"]
    assert msadb.align(rows, "center-star").rows == rows
