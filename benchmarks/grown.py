"""Large protein families, grown from a real one: `python -m benchmarks.grown FILE COUNT OUTPUT`.

A child has 3 to 35% of its parent's residues substituted, and a few insertions and deletions. Some
lineages are far more fertile than others, and one child in twenty is cut to a fragment. Nothing
conserves a site, so grandchildren have no children: a larger family would else be ever more random.
The reference's rows stay as they are, and have none either.
"""

import sys
from pathlib import Path

import numpy as np

from benchmarks.families import reference_file, reference_of, sequences_of
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, offsets_of
from msadb.pairwise.divergence import substitution_odds

_PROTEIN = Alphabet.PROTEIN
_SUBSTITUTED = 0.03, 0.35
_INDELS_PER_SUBSTITUTION, _MEAN_INDEL = 0.03, 3
_FRAGMENTS, _FRAGMENT_SHARES = 0.05, (0.15, 0.7)
_BLOCK, _QUANTILES = 20_000, 256


def grow(file: Path, count: int, output: Path, seed: int = 1) -> Path:
    """Write `count` sequences in random order. At most half of them are the file's own."""
    random, sequences = np.random.default_rng(seed), sequences_of(file)
    kept = set(reference_of(file).names) if reference_file(file).exists() else set()
    records = [(s.name, s.residues) for s in sequences if s.name in kept]
    others = [s for s in sequences if s.name not in kept] or sequences
    pool = [_PROTEIN.to_codes(others[n].residues) for n in random.permutation(len(others))]
    wanted = count - len(records)
    del pool[max(1, wanted // 2) :]
    real, fertility = len(pool), random.lognormal(sigma=1.5, size=len(pool))
    while len(pool) < wanted:
        size = min(len(pool), wanted - len(pool))
        parents = random.choice(len(pool), size, p=fertility / fertility.sum())
        inherited = np.sqrt(fertility[parents]) * (parents < real)
        fertility = np.r_[fertility, inherited * random.lognormal(size=size)]
        for block in np.split(parents, range(_BLOCK, size, _BLOCK)):
            pool += _children([pool[parent] for parent in block], random)
    letters = np.frombuffer(_PROTEIN.letters.encode(), np.uint8)
    for number, codes in enumerate(pool):
        if number >= real and random.random() < _FRAGMENTS:
            length = max(1, int(len(codes) * random.uniform(*_FRAGMENT_SHARES)))
            codes = codes[random.integers(len(codes) - length + 1) :][:length]
        records.append((f"s{number}", letters[codes].tobytes().decode()))
    with output.open("w") as stream:
        stream.writelines(">{}\n{}\n".format(*records[n]) for n in random.permutation(len(records)))
    return output


def _children(parents: list[Array], random: np.random.Generator) -> list[Array]:
    codes, offsets = np.concatenate(parents), offsets_of([len(parent) for parent in parents])
    rates = random.uniform(*_SUBSTITUTED, len(parents)).repeat(np.diff(offsets))
    _, odds = substitution_odds(_PROTEIN)
    shares = odds.cumsum(axis=1) / odds.sum(axis=1, keepdims=True)
    choices = (shares[:, :, None] < (np.arange(_QUANTILES) + 0.5) / _QUANTILES).sum(axis=1)
    changed = np.flatnonzero((random.random(len(codes)) < rates) & (codes < len(odds)))
    codes[changed] = choices[codes[changed], random.integers(_QUANTILES, size=len(changed))]

    sites = np.flatnonzero(random.random(len(codes)) < rates * _INDELS_PER_SUBSTITUTION)
    sizes, copies = random.geometric(1 / _MEAN_INDEL, len(sites)), np.ones(len(codes), np.int64)
    copies[sites[::2]] += sizes[::2]
    steps = np.arange(sizes[1::2].sum()) - offsets_of(sizes[1::2])[:-1].repeat(sizes[1::2])
    copies[np.minimum(sites[1::2].repeat(sizes[1::2]) + steps, len(codes) - 1)] = 0
    copies[offsets[:-1]] = 1
    places, grown = offsets_of(copies), codes.repeat(copies)
    is_new = np.ones(len(grown), bool)
    is_new[places[:-1][copies > 0]] = False
    grown[is_new] = random.choice(codes, is_new.sum())
    return np.split(grown, places[offsets[1:-1]])


if __name__ == "__main__":
    if len(sys.argv) != 4:
        raise SystemExit(__doc__)
    grow(Path(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
