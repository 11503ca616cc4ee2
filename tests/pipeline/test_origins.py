import random
import warnings

import pytest

import msadb
from msadb.core.edits import Edits, reverse_complement
from msadb.core.segment import Segment


def plasmids(seed, count=6, length=900, divergence=0.05):
    chance = random.Random(seed)
    ancestor = chance.choices("ACGT", k=length)
    rows = [
        [chance.choice("ACGT") if chance.random() < divergence else base for base in ancestor]
        for _ in range(count)
    ]
    for row in rows:
        start = chance.randrange(50, length - 50)
        del row[start : start + chance.randrange(6)]
    return {f"p{number}": "".join(row) for number, row in enumerate(rows)}


def turned(residues, shift, is_reversed=False):
    residues = residues[shift:] + residues[:shift]
    return reverse_complement(residues) if is_reversed else residues


@pytest.mark.parametrize("divergence", [0, 0.03, 0.1])
@pytest.mark.filterwarnings("ignore:Turned to")
def test_the_few_take_the_origin_and_strand_of_the_many(divergence):
    family = plasmids(1, divergence=divergence)
    moved = {"p1": turned(family["p1"], 400), "p4": turned(family["p4"], 7, True)}
    assert msadb.align(family | moved, circular=True) == msadb.align(family)


@pytest.mark.filterwarnings("ignore:Turned to")
def test_any_origins_give_a_tight_alignment_whatever_the_order():
    family, chance = plasmids(2), random.Random(2)
    given = {n: turned(s, chance.randrange(890), chance.random() < 0.5) for n, s in family.items()}
    alignment = msadb.align(given, circular=True)
    assert alignment.width == msadb.align(family).width
    assert dict(msadb.align(dict(reversed(given.items())), circular=True)) == dict(alignment)


@pytest.mark.filterwarnings("ignore:Turned to")
def test_genomes_that_lack_parts_of_their_terminal_repeats_are_opened_where_they_end():
    chance, repeat = random.Random(6), plasmids(6)["p0"][:300]
    family = {
        name: (repeat + body + repeat)[40 * cut : len(body) + 600 - 45 * cut]
        for cut, (name, body) in enumerate(plasmids(7, divergence=0.02).items())
    }
    given = {name: turned(row, chance.randrange(300, 900)) for name, row in family.items()}
    for name, row in dict(msadb.align(given, circular=True)).items():
        residues = row.replace("-", "")
        shift = (2 * family[name]).index(residues)
        assert min(shift, len(residues) - shift) <= 45


def test_without_the_option_only_rotated_sequences_get_a_notice():
    family = plasmids(3)
    with warnings.catch_warnings(action="error"):
        msadb.align(family | {"late": family["p0"][200:], "early": family["p0"][:300]})
    for name in ("p2", max(family, key=lambda name: len(family[name]))):
        with pytest.warns(UserWarning, match=f"rest: '{name}'. --set circular=true"):
            msadb.align(family | {name: turned(family[name], 300)})


def test_ends_that_match_on_by_chance_are_not_turned():
    whole = plasmids(8)["p0"]
    family = {"whole": whole, "plain": whole[30:-30], "lucky": whole[-60:-58] + whole[50:-60]}
    with warnings.catch_warnings(action="error"):
        assert msadb.align(family, circular=True) == msadb.align(family)


def test_ragged_ends_stay_and_a_stranger_is_named():
    family = plasmids(4)
    family |= {"short": family["p0"][40:-60], "stranger": plasmids(5)["p0"][:500]}
    with pytest.warns(UserWarning, match="left as given: 'stranger'"):
        alignment = msadb.align(family, circular=True)
    assert [sequence.residues for sequence in alignment.sequences] == list(family.values())


def test_segments_move_along_and_back():
    edits, segments = Edits(frozenset([0]), {}, {0: 4}), (Segment(0, 2, "a"), Segment(5, 8, "b"))
    moved = edits.move(0, segments, 10)
    assert moved == (Segment(4, 6, "a"), Segment(8, 10, "b"), Segment(0, 1, "b"))
    assert edits.restore(0, moved, 10) == (segments[0], Segment(6, 8, "b"), Segment(5, 6, "b"))
