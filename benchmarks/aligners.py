"""msadb and its peers as whole processes on one thread: their commands and their versions."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.families import write_fasta
from benchmarks.harness import MSADB, CommandError, Cost, measure
from msadb.core.alignment import Alignment
from msadb.core.sequence import Sequence
from msadb.core.version import VERSION
from msadb.formats.read import read_alignment


@dataclass(frozen=True)
class Program:
    """A peer that reads `in.fa` in its folder, and writes `result`, or else standard output."""

    title: str
    command: str
    version_flag: str
    result: str | None = "out.fa"


@dataclass(frozen=True)
class Library:
    """A peer that `libraries.py` runs: one process for all families, as `msadb align --each`."""

    title: str
    distribution: str
    takes_nucleotides: bool = True


_MAFFT = "mafft --quiet --anysymbol --thread 0"
_PRANK = "prank -d=in.fa -o=out -quiet -seed=1"
PEERS: dict[str, Program | Library] = {
    "famsa": Library("FAMSA2", "pyfamsa", takes_nucleotides=False),
    "kalign": Library("Kalign fast", "kalign-python"),
    "mafft": Program("MAFFT", f"{_MAFFT} in.fa", "--version", None),
    "linsi": Program(
        "MAFFT L-INS-i", f"{_MAFFT} --localpair --maxiterate 1000 in.fa", "--version", None
    ),
    "muscle": Program("MUSCLE5", "muscle -align in.fa -output out.fa -threads 1", "-version"),
    "clustalo": Program("Clustal Omega", "clustalo --threads=1 -i in.fa -o out.fa", "--version"),
    "clustalw": Program(
        "ClustalW", "clustalw -infile=in.fa -outfile=out.fa -output=fasta -quiet", "-options"
    ),
    # Its default mode asks no server, unlike Expresso and PSI-Coffee.
    "t_coffee": Program(
        "T-Coffee",
        "t_coffee -infile=in.fa -outfile=out.fa -output=fasta_aln -quiet -n_core=1 "
        "-multi_core=no -no_error_report",
        "-version",
    ),
    "prank": Program("PRANK", _PRANK, "-help", "out.best.fas"),
    "prank+F": Program("PRANK +F", f"{_PRANK} +F", "-help", "out.best.fas"),
}


def is_msadb(aligner: str) -> bool:
    """Whether this is `msadb`, with or without arguments."""
    return aligner.split()[:1] == ["msadb"]


def title_of(aligner: str) -> str:
    """The name in tables and plots: `msadb --set preset=fast` is "msadb fast"."""
    if not is_msadb(aligner):
        return PEERS[aligner].title
    return re.sub(r" (--set[ =](preset=)?|-m |--method[ =])", " ", aligner)


def add_aligners_option(parser: ArgumentParser, default: list[str]) -> None:
    """`--aligners`, which refuses unknown names."""
    choices = f"{', '.join(PEERS)}, or msadb with any arguments, as 'msadb -m median'"

    def known(aligner: str) -> str:
        if not is_msadb(aligner) and aligner not in PEERS:
            raise ArgumentTypeError(f"{aligner!r} is none of {choices}")
        return aligner

    text = f"{choices} (default: {shlex.join(default)})"
    parser.add_argument("--aligners", nargs="+", type=known, default=default, help=text)


@cache
def version_of(aligner: str) -> str | None:
    """None if it is not installed."""
    if is_msadb(aligner):
        return VERSION
    peer = PEERS[aligner]
    if isinstance(peer, Library):
        version = package_version(peer.distribution)
        return version and f"({peer.distribution} {version})"
    if not (program := shutil.which(peer.command.split()[0])):
        return None
    with TemporaryDirectory() as folder:
        said = subprocess.run(
            [program, peer.version_flag],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            cwd=folder,
            env=os.environ | _confined_to(folder),
        )
    found = re.search(rb"\d+(\.\d+){1,2}|\d{6}", said.stdout + said.stderr)
    return found[0].decode() if found else "(version unknown)"


def package_version(distribution: str) -> str | None:
    """None if the Python package is not installed."""
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return None


def align_all(aligner: str, files: list[Path], folder: Path, limit: float | None = None) -> Cost:
    """Align each file into the folder, from nothing. msadb leaves its `store.sqlite` there."""
    folder.mkdir(parents=True, exist_ok=True)
    if is_msadb(aligner):
        for old in folder.glob("store.sqlite*"):
            old.unlink()
        options = ["--threads", 1, "--db", folder / "store.sqlite", *shlex.split(aligner)[1:]]
        return measure([*MSADB, "align", "--each", *files, "-o", folder, *options], limit=limit)
    peer = PEERS[aligner]
    if isinstance(peer, Library):
        command = [
            sys.executable,
            Path(__file__).with_name("libraries.py"),
            aligner,
            folder,
            *files,
        ]
        # NumPy's idle threads would otherwise count as the peer's CPU time.
        return measure(command, variables={"OPENBLAS_NUM_THREADS": "1"}, limit=limit)
    return sum((_run_program(peer, file, folder / file.name, limit) for file in files), Cost())


def peer_alignment(peer: str, sequences: Iterable[Sequence]) -> tuple[Alignment, Cost]:
    """What a peer makes of one family."""
    with TemporaryDirectory() as name:
        file = write_fasta(Path(name, "family.fa"), sequences)
        cost = align_all(peer, [file], Path(name, "aligned"))
        return read_alignment(Path(name, "aligned", file.name), "fasta").alignment, cost


def warm_up(aligner: str, file: Path) -> None:
    """Have msadb compile, which it does once per installation, before it is timed."""
    if is_msadb(aligner):
        with TemporaryDirectory() as folder:
            align_all(aligner, [file], Path(folder))


def _run_program(program: Program, file: Path, target: Path, limit: float | None) -> Cost:
    # Several leave trees and logs beside their input, and ClustalW cannot take long paths.
    with TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copyfile(file, folder / "in.fa")
        command, printed = program.command.split(), folder / "printed"
        cost = measure(command, printed, folder=folder, variables=_confined_to(name), limit=limit)
        result = folder / program.result if program.result else printed
        if not result.exists():
            raise CommandError(f"it wrote no alignment of {file.stem}")
        shutil.copyfile(result, target)
    return cost


def _confined_to(folder: str) -> dict[str, str]:
    """T-Coffee would keep a cache in the user's home."""
    return {"HOME_4_TCOFFEE": folder, "TMP_4_TCOFFEE": folder}
