"""FAMSA2 as its authors run it on huge families: `famsa_medoid.py FILE THREADS NAME...`.

It prints only the named rows, since a whole alignment can take tens of gigabytes.
"""

import sys
from pathlib import Path

if __name__ == "__main__":
    # This folder's modules must not hide the peer's own imports.
    sys.path.pop(0)
    import pyfamsa

    file, threads, *names = sys.argv[1:]
    with Path(file).open("rb") as lines:
        pairs = zip(lines, lines, strict=True)
        given = [pyfamsa.Sequence(name[1:-1], residues[:-1]) for name, residues in pairs]
    wanted = {name.encode() for name in names}
    aligner = pyfamsa.Aligner(threads=int(threads), guide_tree="upgma", tree_heuristic="medoid")
    for row in aligner.align(given):
        if row.id in wanted:
            print(f">{row.id.decode()}\n{row.sequence.decode()}")
