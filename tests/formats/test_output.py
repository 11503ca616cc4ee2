import os
import signal
import stat
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from msadb.core.errors import InputError, MsadbError
from msadb.core.escaping import printable, spreadsheet_safe
from msadb.formats.output import atomic_output, check_writable
from msadb.formats.text import read_text


def write(path, content=b"new\n"):
    with atomic_output(path) as stream:
        stream.write(content)


@pytest.fixture(params=["as it is", "no unnamed files", "no links"])
def _any_file_system(request, monkeypatch):
    def refuse(*arguments, **keywords):
        raise PermissionError

    if request.param == "no unnamed files":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    elif request.param == "no links":
        monkeypatch.setattr(os, "link", refuse)


def test_a_killed_writer_leaves_nothing(saved, tmp_path):
    try:
        os.close(os.open(tmp_path, os.O_TMPFILE | os.O_WRONLY))
    except (AttributeError, OSError):
        pytest.skip("needs a file system with unnamed files")
    script = (
        "import os, pathlib, sys; from msadb.formats.output import atomic_output\n"
        "with atomic_output(pathlib.Path(sys.argv[1])) as stream:\n"
        "    stream.write(b'half'); stream.flush(); os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", script, path := saved("old")]).returncode == -9
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def writing_halfway(path):
    """A process amid a file, on a file system without unnamed files. Its input's end frees it."""
    script = (
        "import os, pathlib, sys; from msadb.formats.output import atomic_output\n"
        "vars(os).pop('O_TMPFILE', None)\n"
        "with atomic_output(pathlib.Path(sys.argv[1])) as stream:\n"
        "    stream.write(b'half'); stream.flush(); print(flush=True); sys.stdin.read()"
    )
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    process = subprocess.Popen([sys.executable, "-c", script, path], **pipes)
    process.stdout.readline()
    return process


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_terminated_writer_deletes_its_hidden_file(tmp_path, number):
    with writing_halfway(tmp_path / "out") as process:
        assert len(list(tmp_path.iterdir())) == 1
        process.send_signal(number)
        assert process.wait() == -number
    assert not list(tmp_path.iterdir())


def test_the_next_writer_deletes_what_dead_writers_left(saved, tmp_path):
    elsewhere = ".{}.msadb-00000000-1-00000000.tmp"
    recent, foreign = saved("", elsewhere.format("recent")), saved("", ".another.program.tmp")
    for old in (saved("", elsewhere.format("old")), foreign):
        os.utime(old, (0, 0))
    with writing_halfway(tmp_path / "alive"), writing_halfway(tmp_path / "killed") as killed:
        killed.kill()
        killed.wait()
        write(tmp_path / "next")
    assert set(tmp_path.iterdir()) == {recent, foreign, tmp_path / "alive", tmp_path / "next"}


@pytest.mark.usefixtures("_any_file_system")
def test_a_file_appears_whole_or_not_at_all(saved, tmp_path):
    path = saved("old")
    with pytest.raises(KeyboardInterrupt), atomic_output(path) as stream:
        stream.write(b"half")
        stream.flush()
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    check_writable(tmp_path / "other")
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.usefixtures("_any_file_system")
def test_permissions_follow_the_umask_or_the_old_file(tmp_path):
    path = tmp_path / ("long" * 63)
    previous = os.umask(0o027)
    try:
        write(path)
    finally:
        os.umask(previous)
    assert stat.S_IMODE(path.stat().st_mode) == 0o640
    path.chmod(0o604)
    write(path, b"newer")
    assert stat.S_IMODE(path.stat().st_mode) == 0o604
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "newer"


def test_a_link_stays_a_link(saved, tmp_path):
    (link := tmp_path / "link").symlink_to(target := saved("old"))
    write(link)
    assert link.is_symlink()
    assert target.read_text() == "new\n"


def test_a_pipe_stays_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    check_writable(pipe)
    writer = threading.Thread(target=write, args=[pipe])
    writer.start()
    assert pipe.read_bytes() == b"new\n"
    writer.join()
    assert pipe.is_fifo()


def test_standard_output_and_inherited_descriptors(saved, capfd):
    write(Path("/dev/stdout"))
    assert capfd.readouterr().out == "new\n"
    with (log := saved("old\n")).open("ab") as appending:
        write(Path(f"/dev/fd/{appending.fileno()}"))
    assert log.read_text() == "old\nnew\n"


@pytest.mark.parametrize(
    ("suffix", "magic"),
    [(".gz", b"\x1f\x8b"), (".bz2", b"BZh"), (".xz", b"\xfd7z"), (".zst", b"(\xb5")],
)
def test_the_extension_chooses_compression(tmp_path, suffix, magic):
    write(path := tmp_path / f"out.fa{suffix}")
    assert path.read_bytes().startswith(magic)
    assert read_text(path) == "new\n"


@pytest.mark.parametrize("action", [write, check_writable])
def test_bad_paths_are_explained(tmp_path, action):
    with pytest.raises(InputError, match="absent does not exist"):
        action(tmp_path / "absent" / "out.fa")
    with pytest.raises(InputError, match="is a folder"):
        action(tmp_path)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_explained():
    with pytest.raises(MsadbError, match="Free some space"):
        write(Path("/dev/full"))


def test_names_are_harmless_on_a_terminal_and_in_a_spreadsheet():
    assert printable("a\x1b[2J\r\x9b\u202e é中\n") == "a\\x1b[2J\\r\\x9b\\u202e é中\n"
    cells = ["=1+1", " @x", "-a", "+a", "a=b"]
    assert list(map(spreadsheet_safe, cells)) == ["'=1+1", "' @x", "'-a", "'+a", "a=b"]
