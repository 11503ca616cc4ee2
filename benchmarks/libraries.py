"""Run a peer that comes as a Python library: `libraries.py famsa|kalign FOLDER FILE...`.

It imports nothing of msadb, so that the peer pays only for itself.
"""

import sys
from pathlib import Path

Records = list[tuple[str, str]]


def famsa(records: Records) -> Records:
    """FAMSA2 with its defaults, on one thread."""
    import pyfamsa

    given = [pyfamsa.Sequence(name.encode(), residues.encode()) for name, residues in records]
    return [
        (row.id.decode(), row.sequence.decode()) for row in pyfamsa.Aligner(threads=1).align(given)
    ]


def kalign(records: Records) -> Records:
    """Kalign 3 on one thread, in its fast mode: on proteins that is also more accurate."""
    import kalign

    rows = kalign.align([residues for _, residues in records], n_threads=1, mode="fast")
    return [(name, row) for (name, _), row in zip(records, rows, strict=True)]


if __name__ == "__main__":
    # This folder's modules must not hide the peers' own imports.
    sys.path.pop(0)
    peer, folder, *files = sys.argv[1:]
    for file in map(Path, files):
        parts = (text.partition("\n") for text in ("\n" + file.read_text()).split("\n>")[1:])
        aligned = {"famsa": famsa, "kalign": kalign}[peer](
            [(name, "".join(residues.split())) for name, _, residues in parts]
        )
        (Path(folder) / file.name).write_text("".join(f">{n}\n{row}\n" for n, row in aligned))
