"""Which reference families fit, and which judge: `python -m fitting.split SET...` counts them.

A third of the families judge, chosen by a hash of the name. So do all families of the sets that
only sample a few. Of the rest, a family fits unless HMMER finds it related to one that judges.
Sets other than `SETS` count as simulations, whose families have no relatives.
"""

import hashlib
import subprocess
import sys
import tempfile
import zlib
from functools import cache
from pathlib import Path

import platformdirs

from msadb.core.alphabet import Alphabet
from msadb.formats.read import read_alignment

SETS = {
    Alphabet.PROTEIN: ("balibase", "homstrad", "sabre", "prefab", "balifam100"),
    Alphabet.NUCLEOTIDE: ("rfam", "bralibase", "rna", "ssu"),
}
_JUDGE_WHOLE = ("bralibase", "rna", "ssu")
_E_VALUE = "1e-3"
_ROWS_SEARCHED = 6


def judges(file: Path) -> bool:
    """Whether the family of `SET/ref/NAME.fa` or `SET/in/NAME.fa` is kept for judging."""
    return file.parents[1].name in _JUDGE_WHOLE or zlib.crc32(file.stem.encode()) % 3 == 0


def judging_files(folder: Path) -> list[Path]:
    """The references of a set that no fit has seen."""
    return [file for file in sorted(folder.glob("ref/*.fa")) if judges(file)]


def fitting_files(folder: Path) -> list[Path]:
    """The references of a set that have no relative among those that judge, in any set."""
    related: set[str] = set()
    for alphabet, names in SETS.items():
        if folder.name in names:
            related = _related_to_judges(folder.parent, alphabet)
    return [file for file in spare_files(folder) if _name(file) not in related]


def spare_files(folder: Path) -> list[Path]:
    """The references that do not judge. They may calibrate confidence, which moves no residue."""
    return [file for file in sorted(folder.glob("ref/*.fa")) if not judges(file)]


def both_sides(folders: list[Path]) -> tuple[list[Path], list[Path]]:
    """The references of several sets that fit, and those that judge."""
    return (
        [file for folder in folders for file in fitting_files(folder)],
        [file for folder in folders for file in judging_files(folder)],
    )


def _name(file: Path) -> str:
    return f"{file.parents[1].name}:{file.stem}"


@cache
def _related_to_judges(data: Path, alphabet: Alphabet) -> set[str]:
    """The search takes minutes, so its result is kept in the user's cache folder."""
    files = [file for name in SETS[alphabet] for file in sorted(data.glob(f"{name}/ref/*.fa"))]
    key = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]
    kept = platformdirs.user_cache_path("msadb", ensure_exists=True) / f"relatives-{key}.txt"
    if not kept.exists():
        judging, others = [f for f in files if judges(f)], [f for f in files if not judges(f)]
        names = {family for _, family in _hits(judging, others, alphabet)}
        if alphabet is Alphabet.PROTEIN:  # A profile finds remote proteins in one direction only.
            names |= {profile for profile, _ in _hits(others, judging, alphabet)}
        kept.write_text("\n".join(sorted(names)))
    return set(kept.read_text().split())


def _hits(profiles: list[Path], searched: list[Path], alphabet: Alphabet) -> set[tuple[str, str]]:
    """The pairs of families in which the first one's profile finds a row of the second."""
    is_protein = alphabet is Alphabet.PROTEIN
    with tempfile.TemporaryDirectory() as name:
        rows, aligned, models, table = (Path(name, part) for part in ("fa", "sto", "hmm", "tbl"))
        with aligned.open("w") as stream:
            for file in profiles:
                lines = [f"r{n} {row}" for n, row in enumerate(_rows(file))]
                print(
                    "# STOCKHOLM 1.0", f"#=GF ID {_name(file)}", *lines, "//", sep="\n", file=stream
                )
        with rows.open("w") as stream:
            for file in searched:
                for number, row in enumerate(_rows(file)[:_ROWS_SEARCHED]):
                    print(f">{_name(file)}|{number}", row.replace("-", ""), sep="\n", file=stream)
        kind, search = ("--amino", "hmmsearch") if is_protein else ("--dna", "nhmmer")
        for command in (
            ["hmmbuild", "--cpu", "0", kind, models, aligned],
            [search, "--cpu", "0", "--noali", "-E", _E_VALUE, "--tblout", table, models, rows],
        ):
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        hits = [line.split() for line in table.read_text().splitlines() if line[0] != "#"]
    return {(hit[2], hit[0].partition("|")[0]) for hit in hits}


def _rows(file: Path) -> list[str]:
    alignment = read_alignment(file, "fasta").alignment
    rows = [row.upper() for _, row in alignment]
    return rows if alignment.alphabet is Alphabet.PROTEIN else [r.replace("U", "T") for r in rows]


if __name__ == "__main__":
    for folder in map(Path, sys.argv[1:]):
        print(
            f"{folder.name}: {len(fitting_files(folder))} fit, {len(judging_files(folder))} judge"
        )
