import bz2
import gzip
import io
import lzma
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from msadb.core.errors import InputError
from msadb.formats import compression
from msadb.formats.read import read_sequences
from msadb.formats.text import read_text
from tests import processes

TEXT = ">Müller – one\nMKV\n>two\nMKI\n"
PACKERS = [gzip.compress, bz2.compress, lzma.compress, compression.zstd_module().compress]


@pytest.mark.parametrize("pack", PACKERS)
def test_compression_is_found_by_content_with_all_its_members(saved, pack):
    assert read_text(saved(pack(TEXT.encode()) * 2, "plain.fa")) == TEXT * 2
    assert read_text(saved(gzip.compress(pack(TEXT.encode())))) == TEXT


@pytest.mark.parametrize("pack", PACKERS)
def test_cut_and_damaged_archives_are_refused(saved, pack):
    packed = pack(TEXT.encode() * 50)
    with pytest.raises(InputError, match=r"input: the \w+ data is cut short"):
        read_text(saved(packed[:-9]))
    with pytest.raises(InputError, match=r"input: the \w+ data is"):
        read_text(saved(packed[:10] + b"\xff" * 40))


def test_an_empty_matrix_or_tree_file_does_not_pass_for_the_default(saved):
    with pytest.raises(InputError, match="input: the input is empty"):
        read_text(saved(" \n"))


def test_a_plain_file_named_gz_is_read(saved):
    assert read_text(saved(TEXT, "plain.fa.gz")) == TEXT


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings_across_chunk_borders(saved, monkeypatch, encoding, ending):
    path = saved((TEXT * 9).replace("\n", ending).encode(encoding))
    for size in (16, 17, 19, 1 << 20):
        monkeypatch.setattr(compression, "_CHUNK_BYTES", size)
        assert read_text(path) == TEXT * 9


def test_joined_files_of_different_encodings_keep_their_names_and_the_guess_is_told(saved):
    file = read_sequences(saved(TEXT.encode("utf-8-sig") * 2 + TEXT.encode("cp1252")))
    assert [sequence.name for sequence in file.sequences] == ["Müller – one", "two"] * 3
    assert "line 9 is not UTF-8" in file.notices[0]


def test_one_stray_byte_spoils_no_other_letter(saved):
    assert read_text(saved(b"\xeb " + "Dölî".encode())) == "ë Dölî\n"


def test_standard_input_and_named_pipes(tmp_path, monkeypatch):
    packed = gzip.compress(TEXT.encode())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert read_text(Path("-")) == TEXT
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(target=pipe.write_bytes, args=[packed])
    writer.start()
    assert read_text(pipe) == TEXT
    writer.join()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b">a\nMK\0V\n", "line 2: this is binary"),
        (b"PK\x03\x04....", "zip archive"),
        (b"{\\rtf1 >a", "rich text is damaged"),
        (b"x" * 257 + b"ustar\0", "tar archive"),
        (TEXT.encode("utf-16")[:-1], "UTF-16 text, but is damaged"),
    ],
)
def test_what_is_not_text_is_named(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        read_text(saved(content))


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(InputError, match="absent: no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)


def packed_with_a_long_window(text):
    """What `zstd --long=31` makes of a pipe: a frame that asks for a window of 2 GiB."""
    zstd = compression.zstd_module()
    packer = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 31})
    return packer.compress(text.encode()) + packer.flush()


def test_a_long_zstd_window_is_read(saved):
    assert read_text(saved(packed_with_a_long_window(">a\nMKV\n"))) == ">a\nMKV\n"


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
def test_a_window_past_the_memory_limit_is_not_called_damage(saved):
    path = saved(packed_with_a_long_window(">a\nMKV\n"))
    limited = ["sh", "-c", 'ulimit -v 1900000; exec "$@"', "-", *processes.MSADB, "align", path]
    ended = subprocess.run(limited, capture_output=True, text=True)
    assert ended.returncode == 2 and "needs more memory to unpack" in ended.stderr


def test_a_zstd_dictionary_is_not_called_damage(saved):
    zstd, samples = compression.zstd_module(), [b">s%d\nMKVLE\n" % n * 9 for n in range(200)]
    packed = zstd.compress(samples[0], zstd_dict=zstd.train_dict(samples, 1000))
    with pytest.raises(InputError, match="with a dictionary"):
        read_text(saved(packed))
