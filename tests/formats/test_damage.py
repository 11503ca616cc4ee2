"""A damaged file gives a sound result or an InputError, in time and memory that fit its size."""

import bz2
import gzip
import lzma
import re
import signal
import tracemalloc
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msadb.core.alphabet import RESIDUE_LETTERS
from msadb.core.errors import InputError
from msadb.core.sequence import Sequence
from msadb.formats.annotations import ANNOTATION_FORMATS, bind_annotations, read_annotations
from msadb.formats.compression import zstd_module
from msadb.formats.matrix_text import parse_matrix
from msadb.formats.newick import parse_newick
from msadb.formats.read import INPUT_FORMATS, read_alignment, read_sequences
from msadb.formats.text import read_text
from tests.formats.examples import ANNOTATION_FILES, MATRICES, PAIR, SEQUENCE_FILES, TREES
from tests.formats.lab_files import LAB_FILES, rezipped
from tests.formats.strategies import damaged

SEQUENCES = [Sequence(*pair) for pair in PAIR]
PACKERS = {
    "gzip": lambda content: gzip.compress(content, mtime=0),
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": zstd_module().compress,
    "utf-16": lambda content: content.decode().encode("utf-16"),
    "utf-32": lambda content: content.decode().encode("utf-32"),
}
# Of the processor's time, so that a busy machine does not count. A sound reader needs under one.
HANG_SECONDS = 10
FIXED_BYTES, BYTES_PER_BYTE = 32 << 20, 300


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


@contextmanager
def reading(path, content):
    def hung(*_):
        raise AssertionError("The reader hangs.")

    path.write_bytes(content)
    earlier = signal.signal(signal.SIGVTALRM, hung)
    signal.setitimer(signal.ITIMER_VIRTUAL, HANG_SECONDS)
    tracemalloc.start()
    try:
        with suppress(InputError):
            yield path
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)
    assert peak < FIXED_BYTES + BYTES_PER_BYTE * len(content)


def check_sequences(path, format=None):
    for sequence in read_sequences(path, format).sequences:
        assert sequence.name
        assert re.fullmatch(f"[{RESIDUE_LETTERS}]*", sequence.residues)
    assert read_alignment(path, format, reference=True).alignment.layout.is_valid()


def test_every_reader_has_a_file_to_damage():
    readers = {
        INPUT_FORMATS[format].reader
        for format in [*SEQUENCE_FILES, *LAB_FILES]
        if format in INPUT_FORMATS
    }
    assert readers == {format.reader for format in INPUT_FORMATS.values()}


@pytest.mark.parametrize("format", SEQUENCE_FILES)
@given(data=st.data())
def test_sequence_files(folder, format, data):
    content = data.draw(damaged(SEQUENCE_FILES[format].encode()))
    told = data.draw(st.sampled_from([None, format]) | st.sampled_from([None, *INPUT_FORMATS]))
    with reading(folder / "input", content) as path:
        check_sequences(path, told)


@pytest.mark.parametrize("name", [*ANNOTATION_FILES, "genbank", "uniprot", "embl"])
@given(data=st.data())
def test_annotation_files(folder, name, data):
    content = data.draw(damaged((ANNOTATION_FILES | SEQUENCE_FILES)[name].encode()))
    told = data.draw(st.sampled_from([None] * 30 + list(ANNOTATION_FORMATS)))
    with reading(folder / name, content) as path:
        bound, _ = bind_annotations(read_annotations(path, told).entries, SEQUENCES)
        for position, segments in bound.items():
            for segment in segments:
                assert 0 <= segment.start < segment.end <= len(SEQUENCES[position])
                assert 1 <= segment.weight <= 10


@pytest.mark.parametrize("kind", LAB_FILES)
@given(data=st.data())
def test_lab_files(folder, kind, data):
    content = data.draw(damaged(LAB_FILES[kind]))
    with reading(folder / "input", content) as path:
        read = read_sequences(path, trim_quality=20)
        for entries in read.annotations.values():
            for entry in entries:
                assert all(0 <= s.start < s.end <= len(entry.residues) for s in entry.segments)
        check_sequences(path)
    with reading(folder / "input", content) as path:
        bind_annotations(read_annotations(path).entries, SEQUENCES)


@given(data=st.data())
def test_the_parts_of_a_workbook(folder, data):
    part = data.draw(st.sampled_from(["sheet2.xml", "sharedStrings.xml", "workbook.xml"]))
    content = rezipped(LAB_FILES["xlsx"], part, lambda xml: data.draw(damaged(xml)))
    with reading(folder / "input", content) as path:
        check_sequences(path)


@pytest.mark.parametrize("kind", TREES)
@given(data=st.data())
def test_trees(folder, kind, data):
    with reading(folder / "tree", data.draw(damaged(TREES[kind].encode()))) as path:
        tree = parse_newick(read_text(path))
        assert all(parent < node for node, parent in enumerate(tree.parents))
        assert np.isfinite([length or 0 for length in tree.lengths]).all()


@pytest.mark.parametrize("kind", MATRICES)
@given(data=st.data())
def test_matrices(folder, kind, data):
    with reading(folder / "matrix", data.draw(damaged(MATRICES[kind].encode()))) as path:
        letters, scores = parse_matrix(read_text(path))
        assert len(set(letters)) == len(letters) == len(scores)
        assert np.isfinite(scores).all() and (scores == scores.T).all()


def test_a_matrix_with_a_vast_line_of_letters(folder):
    with (
        reading(folder / "matrix", b"A C " * 2000 + b"\nA 1\n") as path,
        pytest.raises(InputError, match=r"Line 1 .* A twice"),
    ):
        parse_matrix(read_text(path))


@pytest.mark.parametrize("packer", PACKERS)
@given(data=st.data())
def test_compression_and_encodings(folder, packer, data):
    content = data.draw(damaged(PACKERS[packer](SEQUENCE_FILES["fasta"].encode())))
    with reading(folder / "input", content) as path:
        check_sequences(path)
