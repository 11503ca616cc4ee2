import random

import pytest

import msadb
from msadb.core.edits import Edits
from msadb.core.errors import InputError
from msadb.core.segment import Segment
from msadb.core.sequence import Sequence
from msadb.formats.annotations import bind_annotations, read_annotations
from msadb.formats.brackets import Brackets
from msadb.formats.read import read_sequences

RNA, FOLD = "GGGAAAUCCAGCAAAGCA", "(((...))).((...))."


def drawn(segments, length):
    marks = ["."] * length
    for segment in segments:
        mark = {"stem_5p": "(", "stem_3p": ")"}[segment.type]
        marks[segment.start : segment.end] = mark * (segment.end - segment.start)
    return "".join(marks)


def folds(path, *sequences):
    found, _ = bind_annotations(read_annotations(path).entries, list(sequences))
    return [drawn(found.get(at, ()), len(sequence)) for at, sequence in enumerate(sequences)]


def slow_brackets(structure):
    kinds, unmatched = [], []
    for opening, closing in ("()", "<>", "[]", "{}"):
        stack, pairs = [], []
        for at, mark in enumerate(structure):
            if mark == opening:
                stack.append(at)
            elif mark == closing and stack:
                pairs.append((stack.pop(), at))
            elif mark == closing:
                unmatched.append(at)
        kinds.append(pairs)
        unmatched += stack
    nested = []
    for pairs in sorted(kinds, key=len, reverse=True):
        nested += [(i, j) for i, j in pairs if all((a < i < b) == (a < j < b) for a, b in nested)]
    return sorted(nested), sorted(unmatched)


def test_brackets_pair_as_a_stack_pairs_them():
    draw = random.Random(1)
    for _ in range(500):
        structure = "".join(draw.choices("..((()))<>[]{}", k=draw.randrange(40)))
        found = Brackets.of(structure)
        pairs = sorted(map(tuple, found.pairs.tolist()))
        assert (pairs, found.unmatched) == slow_brackets(structure)


@pytest.mark.parametrize(
    "text",
    [
        f">x one\n{RNA}\n{FOLD}\n",
        f"Folded on Monday\r\n\r\n>x\r\n{RNA}\r\n\r\n{FOLD} ( -3.40)\r\n",
        f">x\n{RNA}\n{FOLD} (-3.40)\n(((,..))).{{{{...}}}}. [-3.90]\n{'.' * 18} {{ 0.00 d=1.2}}\n"
        " frequency of mfe structure in ensemble 0.4; ensemble diversity 1.9\n",
        f">x\n{RNA} -3.40 1.00\n{FOLD} -3.40\n{'.' * 18} 0.00\n",
        f">x\n{RNA[:9]}\n{RNA[9:]}\n{FOLD[:9]}\n{FOLD[9:]}\n",
        f">x\n{RNA[:6]}\n{RNA[6:]}\n<<<___\n>>>,<<___>>:\n",
        f"#Name: x\n#Length: 18\n#PageNumber: 1\n{RNA}\n{FOLD}\n",
        f"{RNA}\n{FOLD} ( -3.40)\n",
        f">x\n-{RNA}-\n({FOLD})\n",
        f">x\n{RNA}\n(((.[.))).((.].)).\n",
        f">x\n{RNA}\n(((.A.))).((.a.)).\n",
    ],
)
def test_dot_bracket_as_programs_write_it(saved, text):
    path = saved(text, "x.dbn")
    assert folds(path, Sequence("x", RNA.replace("U", "T"))) == [FOLD]
    read = read_sequences(path)
    assert [(s.name.split()[0], s.residues) for s in read.sequences] == [("x", RNA)]
    assert ("pseudoknots" in " ".join(read.notices)) == ("A." in text or ".[." in text)


def test_structures_come_along_with_their_sequences(saved):
    dot_bracket = f">bare\n{RNA}U\n>open\n{RNA}G\n{'.' * 19}\n>x\n{RNA}\n{FOLD}\n"
    stockholm = (
        f"# STOCKHOLM 1.0\nbare {RNA}U\nopen {RNA}G\nx {RNA}-\n#=GR x SS {FOLD}.\n"
        f"#=GC SS_cons <<{'.' * 15}>>\n//\n"
    )
    for text in (dot_bracket, stockholm):
        read = read_sequences(saved(text))
        (entries,) = read.annotations.values()
        assert list(bind_annotations(entries, read.sequences)[0]) == [2]
    segments = msadb.align(saved(dot_bracket)).segments
    assert [drawn(own, 18) for own in segments] == ["." * 18, "." * 18, FOLD]


def test_a_row_keeps_only_whole_pairs_of_the_consensus(saved):
    path = saved("# STOCKHOLM 1.0\na GGGAAAUCC\nb G-GAAA-CC\n#=GC SS_cons (<<_A_>>)\n//\n")
    rows = Sequence("a", "GGGAAAUCC"), Sequence("b", "GGAAACC")
    assert folds(path, *rows) == ["(((...)))", "(.....)"]


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        (FOLD[:-1], "line 3: the structure has 17 characters and the sequence 'x' has 18"),
        (FOLD[:-1] + ")", r"line 3: .* the '\)' at position 18 has no partner"),
    ],
)
def test_a_faulty_structure_is_refused(saved, structure, message):
    with pytest.raises(InputError, match=message):
        read_annotations(saved(f">x\n{RNA}\n{structure}\n>y\n{RNA}\n{FOLD}\n"))


def test_the_sides_of_a_stem_change_places_on_the_other_strand():
    stems = (Segment(0, 2, "stem_5p"), Segment(5, 7, "stem_3p"))
    assert drawn(Edits(frozenset({0})).move(0, stems, 9), 9) == "..((...))"
