"""What msadb writes gives the same when it is read again. A new format joins by its table."""

import csv
import io
import json
from collections import Counter
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import assume, given, note
from hypothesis import strategies as st

from msadb.core.escaping import printable
from msadb.core.markup import Markup
from msadb.core.sequence import first_word
from msadb.formats.annotations import (
    EXPORT_FORMATS,
    bind_annotations,
    read_annotations,
    write_annotations,
)
from msadb.formats.export import Export, ExportOptions
from msadb.formats.matrix_text import parse_matrix
from msadb.formats.newick import parse_newick
from msadb.formats.output import COMPRESSED_SUFFIXES, atomic_output
from msadb.formats.read import read_alignment, read_sequences
from msadb.formats.text import Content, read_text
from msadb.formats.write import OUTPUT_FORMATS
from msadb.formats.writers.names import row_labels
from tests.formats.examples import random_alignment, written
from tests.formats.strategies import alignments, names

DERIVED = {"newick", "distance", "identity", "consensus", "html", "svg", "png", "pdf"}
DERIVED |= {"variants", "vcf"}


def rows_read(text, format, alignment):
    return list(read_alignment(Content("file", text), format, alignment.alphabet.value).alignment)


@pytest.mark.parametrize("format", [name for name in OUTPUT_FORMATS if name not in DERIVED])
@given(alignment=alignments(), guessed=st.booleans())
def test_alignments(format, alignment, guessed):
    note(list(alignment))
    text, notices = written(alignment, format)
    read = rows_read(text, None if guessed else format, alignment)
    labels, rows = [name for name, _ in read], [row for _, row in read]
    expected = alignment.names
    if format == "stockholm":  # A header is cut in two, and joined again with a space.
        expected = [" ".join(name.split(maxsplit=1)) for name in expected]
    if not any(" name" in notice for notice in notices):
        assert labels == expected
    if format == "a3m":  # It keeps only the columns of its query, the first row with residues.
        query = next(at for at, sequence in enumerate(alignment.sequences) if len(sequence))
        assert _against(rows, query) == _against(alignment.rows, query)
    elif format == "a2m":
        assert [row.upper() for row in rows] == [row.upper() for row in alignment.rows]
    else:
        assert rows == alignment.rows


@pytest.mark.parametrize("format", ["clustal", "msf", "phylip", "phylip-strict"])
@pytest.mark.parametrize("labels", [["a", "LOCUS"], ["@", "+"], ["ID", "AC"], ['{"', "b"]])
def test_names_that_start_other_formats(format, labels):
    alignment = random_alignment(1, rows=2, names=labels)
    assert rows_read(written(alignment, format)[0], None, alignment) == list(alignment)


def _against(rows, query):
    """Each row's residues, and those of them that face the query's."""
    kept = [column for column, letter in enumerate(rows[query]) if letter != "-"]
    return [(row.upper().replace("-", ""), [row[at].upper() for at in kept]) for row in rows]


@given(alignments())
def test_tracks_in_json(alignment):
    document = json.loads(written(alignment, "json")[0])
    assert document["confidence"] == pytest.approx(alignment.confidence, abs=0.00051)
    for entry, segments in zip(document["sequences"], alignment.segments, strict=True):
        spans = [(found["start"] - 1, found["end"]) for found in entry.get("segments", [])]
        assert spans == [(segment.start, segment.end) for segment in segments]


@given(alignments(unique=True))
def test_trees(alignment):
    text = read_text(Content("file", written(alignment, "newick")[0]))
    tree, read = alignment.tree, parse_newick(text)
    pending = [(tree.root, 0)]
    while pending:
        node, found = pending.pop()
        if node != tree.root:
            assert read.lengths[found] == pytest.approx(tree.lengths[node], rel=1e-9)
        if node < tree.leaves:
            assert (read.labels[found], read.children[found]) == (alignment.names[node], [])
        else:
            pending += zip(tree.children[node - tree.leaves], read.children[found], strict=True)


@pytest.mark.parametrize("format", EXPORT_FORMATS)
@given(alignment=alignments(unique=True))
def test_annotations(format, alignment):
    note((alignment.names, alignment.segments))
    expected = {row: segments for row, segments in enumerate(alignment.segments) if segments}
    assume(expected)
    stream, sequences = io.BytesIO(), list(alignment.sequences)
    notices = write_annotations(sequences, expected, stream, format)
    content = Content(f"file{EXPORT_FORMATS[format][0]}", stream.getvalue().decode())
    bound, _ = bind_annotations(read_annotations(content).entries, sequences)
    assume(not notices)
    assert _in_tenths(bound) == _in_tenths(expected)


def _in_tenths(bound):
    return {
        row: [(item.start, item.end, item.type, round(item.weight, 1)) for item in segments]
        for row, segments in bound.items()
    }


@given(alignments())
def test_matrices_of_identity_and_distance(alignment):
    codes = [alignment.alphabet.to_codes(row) for row in alignment.rows]
    unknown, expected = alignment.alphabet.unknown, np.eye(len(codes))
    for first, second in np.argwhere(expected == 0):
        pairs = zip(codes[first], codes[second], strict=True)
        equal = [one == other for one, other in pairs if unknown not in (one, other)]
        expected[first, second] = sum(equal) / max(1, len(equal))
    titles, *table = csv.reader(io.StringIO(written(alignment, "identity")[0]), delimiter="\t")
    assert titles[1:] == [cells[0] for cells in table]
    for title, name in zip(titles[1:], alignment.names, strict=True):
        assert title in (printable(name), "'" + printable(name))
    percentages = np.array([cells[1:] for cells in table], float)
    assert percentages == pytest.approx(100 * expected, abs=0.0051)
    count, *lines = (line.split() for line in written(alignment, "distance")[0].splitlines())
    assert int(count[0]) == len({cells[0] for cells in lines}) == len(alignment)
    distances = np.array([cells[1:] for cells in lines], float)
    assert distances == pytest.approx(1 - expected, abs=0.000051)


@given(alignments(), st.none() | st.floats(0, 1))
def test_the_consensus(alignment, threshold):
    text, _ = written(alignment, "consensus", threshold=threshold)
    [(_, row)] = rows_read(text, None, alignment)
    alphabet = alignment.alphabet
    spans = [(len(r) - len(r.lstrip("-")), len(r.rstrip("-"))) for r in alignment.rows]
    for column, letter in enumerate(alphabet.normalise(row)):
        votes = [
            alphabet.normalise(letters[column])
            for letters, (start, end) in zip(alignment.rows, spans, strict=True)
            if start <= column < end
        ]
        assert (letter == "-") == (2 * votes.count("-") > len(votes))
        if letter != "-" and (counts := Counter(v for v in votes if v in alphabet.states)):
            for least in sorted(counts.values(), reverse=True):
                chosen = {vote for vote in counts if counts[vote] >= least}
                if sum(map(counts.get, chosen)) >= (threshold or 0) * counts.total() - 1e-9:
                    break
            codes = (code for code in alphabet.letters if set(alphabet.meaning(code)) == chosen)
            assert letter == next(codes, alphabet.letters[-1])


@pytest.mark.parametrize("format", [name for name in OUTPUT_FORMATS if name not in DERIVED])
@given(alignments(), st.sampled_from(["keep", "mask"]), st.sampled_from(["safe", "short"]))
def test_export_options(format, alignment, stops, style):
    style = "short" if format == "phylip-strict" else style
    export = Export.of([("gene", alignment)], format, ExportOptions(style, stops=stops))
    text, notices = written(export.alignment, format)
    read = rows_read(text, format, alignment)
    assert [name for name, _ in read] == row_labels(alignment, style)
    assert not any(" name" in notice for notice in notices)
    if stops == "mask":
        assert not set("*$#") & set("".join(row for _, row in read))


@given(alignments(), st.data())
def test_stockholm_markup(alignment, data):
    line = st.text("<>.x#Aa", min_size=alignment.width, max_size=alignment.width)
    features = tuple(("CC", text) for text in data.draw(st.lists(names, max_size=3)))
    markup = Markup(features, (("SS_cons", data.draw(line)), ("a_long_tag" * 3, data.draw(line))))
    text, _ = written(replace(alignment, markup=markup), "stockholm")
    read = read_alignment(Content("file", text), None, alignment.alphabet.value).alignment
    assert read.markup == Markup.decoded(markup.encoded()) == markup


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.text += "".join(value or "" for _, value in attributes)

    def handle_data(self, data):
        self.text += data


@given(alignments())
def test_names_stay_text_in_figures(alignment):
    page = Page(written(alignment, "html")[0])
    figure = "".join(ElementTree.fromstring(written(alignment, "svg")[0]).itertext())
    for name in alignment.names:
        assert printable(first_word(name)) in page.text
        assert printable(first_word(name))[:30] in figure


@st.composite
def score_tables(draw):
    letters = draw(st.lists(st.sampled_from("ARNDCQEGHX*"), min_size=4, unique=True))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    scores = np.tril(random.integers(-40, 40, (len(letters),) * 2) / draw(st.sampled_from([1, 4])))
    return "".join(letters), scores + np.tril(scores, -1).T


@given(score_tables(), st.sampled_from([" ", "\t", ",", ";"]), st.booleans())
def test_substitution_matrices(table, separator, triangle):
    letters, scores = table
    lines = [["", *letters]]
    for row, letter in enumerate(letters):
        lines.append([letter, *(f"{v:g}" for v in scores[row, : row + 1 if triangle else None])])
    read_letters, read_scores = parse_matrix("\n".join(map(separator.join, lines)))
    assert read_letters == letters and (read_scores == scores).all()


@pytest.mark.parametrize("suffix", ["", *COMPRESSED_SUFFIXES])
@given(name=names, residues=st.text("MKVle", max_size=200))
def test_compression(tmp_path_factory, suffix, name, residues):
    path = Path(tmp_path_factory.getbasetemp(), f"round_trip.fa{suffix}")
    with atomic_output(path) as stream:
        stream.write(f">{name}\n{residues}\n".encode())
    [sequence] = read_sequences(path).sequences
    assert (sequence.name, sequence.residues) == (name, residues)
