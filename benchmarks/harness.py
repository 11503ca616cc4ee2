"""What the benchmarks share: timing whole processes, the peers' commands, and tables."""

import os
import platform
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from msadb.core.version import VERSION
from msadb.formats.read import read_alignment
from msadb.scoring.accuracy import accuracy

MSADB = [sys.executable, "-m", "msadb"]
# One process per family; standard output is the alignment unless {out} appears.
PROGRAMS = {
    "muscle": ["muscle", "-align", "{in}", "-output", "{out}", "-threads", "1"],
    "mafft": ["mafft", "--quiet", "--anysymbol", "--thread", "0", "{in}"],
    "clustalo": ["clustalo", "--force", "--threads=1", "-i", "{in}", "-o", "{out}"],
    "clustalw": ["clustalw", "-infile={in}", "-outfile={out}", "-output=fasta", "-quiet"],
}
# One process for all families, as `msadb align --each` is.
LIBRARIES = {"famsa": "pyfamsa", "kalign": "kalign"}
_stores = count()


@dataclass(frozen=True)
class Cost:
    """Wall-clock seconds, and the peak resident bytes."""

    seconds: float
    peak: int

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(self.seconds + other.seconds, max(self.peak, other.peak))


def measure(command: Sequence[Any], output: Path | None = None) -> Cost:
    """Run a command to its end, which must be a success."""
    with Path(output or os.devnull).open("wb") as stream:
        started = time.perf_counter()
        process = subprocess.Popen([*map(str, command)], stdout=stream, stderr=subprocess.PIPE)
        assert process.stderr is not None
        messages = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise RuntimeError(f"{command[0]} failed: {messages.decode(errors='replace')[-500:]}")
    return Cost(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))


def best_seconds(work: Callable[[], Any], repeats: int = 3) -> float:
    """The shortest of several runs."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def new_store(folder: Path) -> Path:
    """A path that no store has yet."""
    return folder / f"{next(_stores)}.sqlite"


def is_installed(aligner: str) -> bool:
    """Whether a peer, or `msadb` with its arguments, can run here."""
    if aligner in LIBRARIES:
        return find_spec(LIBRARIES[aligner]) is not None
    return aligner.startswith("msadb") or shutil.which(aligner) is not None


def align_all(aligner: str, files: list[Path], folder: Path, threads: int = 1) -> Cost:
    """Align each file into the folder, from nothing: msadb gets an empty store."""
    folder.mkdir(parents=True, exist_ok=True)
    if aligner.startswith("msadb"):
        store = folder / "store.sqlite"
        store.unlink(missing_ok=True)
        options = [*aligner.split()[1:], "--threads", threads, "--db", store]
        return measure([*MSADB, "align", "--each", *files, "-o", folder, *options])
    if aligner in LIBRARIES:
        return measure(
            [sys.executable, Path(__file__).with_name("libraries.py"), aligner, folder, *files]
        )
    total = Cost(0, 0)
    for file in files:
        # ClustalW writes its tree beside its input.
        source, target = shutil.copy(file, folder / "input.tmp"), folder / file.name
        words = PROGRAMS[aligner]
        command = [word.format_map({"in": source, "out": target}) for word in words]
        total += measure(command, None if "{out}" in "".join(words) else target)
    return total


def warm_up(aligner: str, file: Path, folder: Path) -> None:
    """Have msadb compile, which it does once per installation, before it is timed."""
    if aligner.startswith("msadb"):
        align_all(aligner, [file], folder / "warm-up")


def mean_accuracy(family_set: Path, files: list[Path], folder: Path) -> tuple[float, float]:
    """Mean SP and TC of the folder's alignments against `family_set/ref`."""
    found = []
    for file in files:
        reference = read_alignment(family_set / "ref" / file.name, reference=True).alignment
        scored = accuracy(read_alignment(folder / file.name, "fasta").alignment, reference)
        found.append((scored.sp, scored.tc))
    sp, tc = np.mean(found, axis=0)
    return float(sp), float(tc)


def machine() -> str:
    """One line on the versions and the computer."""
    import llvmlite.binding
    import numba

    return (
        f"msadb {VERSION}, Python {platform.python_version()}, Numba {numba.__version__}, "
        f"{platform.system()} on {llvmlite.binding.get_host_cpu_name()}, {os.cpu_count()} CPUs"
    )


def print_row(cells: Iterable[Any], is_header: bool = False) -> None:
    """A row of a Markdown table."""
    texts = [f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells]
    print("\n" * is_header + "| " + " | ".join(texts) + " |", flush=True)
    if is_header:
        print("|" + "---|" * len(texts))
