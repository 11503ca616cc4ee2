"""Bytes that are not UTF-8, on a real terminal."""

import os
import pty
import select
from contextlib import contextmanager

import pytest

from msadb.tui.terminal_input import InputDecoder
from tests import processes


@pytest.mark.parametrize(
    ("reads", "text"),
    [
        ([b"caf\xe9 \x85"], "café \ufffd"),
        ([b"caf\xc3", b"\xa9"], "café"),
        ([b"\x1b[M \xc3\xa9", b"\x1b[M#\xc3", b"\xa9"], "\x1b[<0;163;137M\x1b[<0;163;137m"),
        ([b"\x1b[Ma\xe9(q"], "\x1b[<65;201;8Mq"),
        ([b"\x1b[M \0(\x1b[A"], "\x1b[A"),
    ],
)
def test_decoding(reads, text):
    assert "".join(map(InputDecoder().decode, reads)) == text


@contextmanager
def on_terminal(*arguments):
    """The process, a way to type, and a way to wait for text or else for the end."""
    ours, theirs = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    size, shown = {"TERM": "xterm-256color", "COLUMNS": "220", "LINES": "30"}, bytearray()

    def has_shown(text):
        ended = process.poll() is not None
        while select.select([ours], [], [], 0)[0]:
            shown.extend(os.read(ours, 65536))
        return text.encode() in shown or ended

    try:
        with processes.running([*processes.MSADB, *arguments], size, **streams) as process:
            yield (
                process,
                lambda keys: os.write(ours, keys),
                lambda text: processes.eventually(lambda: has_shown(text)),
            )
    finally:
        os.close(ours)
        os.close(theirs)


@pytest.fixture
def viewer(tmp_path):
    (path := tmp_path / "a.fa").write_text(">first\nMKVLE\n>second\nMKV-E\n")
    with on_terminal("view", path) as (process, press, see):
        see("second")
        yield process, press, see


def test_latin_1_and_an_old_mouse_click_far_to_the_right_do_no_harm(viewer):
    process, press, see = viewer
    press(b"\xe9\x1b[M \xe9(\x1b[M#\xe9(?")
    see("Find a motif")
    assert process.poll() is None


def test_a_crash_of_the_input_thread_is_no_success(viewer):
    process, press, see = viewer
    press(b"\x1b[99999999u")  # A key beyond Unicode, on which Textual's parser fails.
    see("the end")
    assert process.returncode == 1
